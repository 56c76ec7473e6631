//! The table of node types.

/// The fields that all curves and surfaces start with (tables F.4 and F.12).
pub(super) const GEOMETRY: &str =
    "node_id:d attributes_features owner next previous geometric_owner sense:c";

/// Number, name and fields of each node type.
///
/// A field is `name`, a pointer, or `name:` and a type letter of F.2.1.3. After the letter, a number
/// makes an array and `*` one of variable length. `>N` marks a field that came with schema N, and
/// `<N` one that went with it. `G` stands for [`GEOMETRY`].
pub(super) const TYPES: &[(u16, &str, &str)] = &[
    (
        10,
        "ASSEMBLY",
        "highest_node_id:d attributes_features attribute_chains list lattice>33000 surface curve \
         point mesh>28100 polyline>28100 key res_size:f res_linear:f ref_instance next previous \
         state:u owner type:u sub_instance mesh_offset_data>31000",
    ),
    (
        11,
        "INSTANCE",
        "node_id:d attributes_features type:u part transform assembly next_in_part prev_in_part \
         next_of_part prev_of_part",
    ),
    (
        12,
        "BODY",
        "highest_node_id:d attributes_features attribute_chains lattice>33000 surface curve point \
         mesh>28100 polyline>28100 key res_size:f res_linear:f ref_instance next previous state:u \
         owner body_type:u nom_geom_state:u>10000 shell boundary_lattice>34000 boundary_surface \
         boundary_curve boundary_point boundary_mesh>26100 boundary_polyline>28100 region edge \
         vertex index_map_offset:d>19000 index_map>19000 node_id_index_map>19000 \
         schema_embedding_map>19000 child>25000 lowest_node_id:d>25000 mesh_offset_data>31000",
    ),
    (13, "SHELL", "node_id:d attributes_features body next face edge vertex region front_face"),
    (
        14,
        "FACE",
        "node_id:d attributes_features tolerance:f next previous loop shell surface sense:c \
         next_on_surface previous_on_surface next_front previous_front front_shell",
    ),
    (15, "LOOP", "node_id:d attributes_features fin face next"),
    (
        16,
        "EDGE",
        "node_id:d attributes_features tolerance:f fin previous next curve next_on_curve \
         previous_on_curve owner",
    ),
    (
        17,
        "FIN",
        "attributes_features>11000 loop forward backward vertex other edge curve next_at_vx sense:c",
    ),
    (18, "VERTEX", "node_id:d attributes_features fin previous next point tolerance:f owner"),
    (
        19,
        "REGION",
        "node_id:d attributes_features body next previous shell frame>34000 type:c owner>25000",
    ),
    (29, "POINT", "node_id:d attributes_features owner next previous pvec:v"),
    (30, "LINE", "G pvec:v direction:v"),
    (31, "CIRCLE", "G centre:v normal:v x_axis:v radius:f"),
    (32, "ELLIPSE", "G centre:v normal:v x_axis:v major_radius:f minor_radius:f"),
    (38, "INTERSECTION", "G surface:p2 chart start end intersection_data>31000"),
    (
        40,
        "CHART",
        "base_parameter:f base_scale:f chart_count:d chordal_error:f angular_error:f \
         parameter_error:f2 hvec:h*",
    ),
    (41, "LIMIT", "type:c term_use:c>27000 hvec:h*"),
    (45, "BSPLINE_VERTICES", "vertices:f*"),
    (50, "PLANE", "G pvec:v normal:v x_axis:v"),
    (51, "CYLINDER", "G pvec:v axis:v radius:f x_axis:v"),
    (52, "CONE", "G pvec:v axis:v radius:f sin_half_angle:f cos_half_angle:f x_axis:v"),
    (53, "SPHERE", "G centre:v radius:f axis:v x_axis:v"),
    (54, "TORUS", "G centre:v axis:v major_radius:f minor_radius:f x_axis:v"),
    (
        56,
        "BLENDED_EDGE",
        "G blend_type:c surface:p2 spine range:f2 thumb_weight:f2 boundary:p2 start end",
    ),
    (59, "BLEND_BOUND", "G boundary:n blend"),
    (60, "OFFSET_SURF", "G check:c true_offset:l surface offset:f scale:f"),
    (67, "SWEPT_SURF", "G section sweep:v scale:f"),
    (
        68,
        "SPUN_SURF",
        "G profile base:v axis:v start:v end:v start_param:f end_param:f x_axis:v scale:f",
    ),
    (
        70,
        "LIST",
        "node_id:d list_type:u>14000 notransmit:l>14000 owner next previous list_type:d<14000 \
         list_length:d block_length:d size_of_entry:d<14000 finger_index:d>14000 \
         finger_block>14000 list_block finger_block<14000 finger_index:d<14000 \
         notransmit:l>9004<14000",
    ),
    (74, "POINTER_LIS_BLOCK", "n_entries:d index_map_offset:d>19000 next_block entries:p*"),
    (79, "ATT_DEF_ID", "string:c*"),
    (
        80,
        "ATTRIB_DEF",
        "next identifier type_id:d actions:u8 field_names>12100 legal_owners:l13<12000 \
         legal_owners:l14>12000<34000 legal_owners:l16>34000<36000 legal_owners:l17>36000 fields:u*",
    ),
    (
        81,
        "ATTRIBUTE",
        "node_id:d definition owner next previous next_of_type previous_of_type fields:p*",
    ),
    (82, "INT_VALUES", "values:d*"),
    (83, "REAL_VALUES", "values:f*"),
    (84, "CHAR_VALUES", "values:c*"),
    (85, "POINT_VALUES", "values:v*"),
    (86, "VECTOR_VALUES", "values:v*"),
    (87, "AXIS_VALUES", "values:v*"),
    (88, "TAG_VALUES", "values:t*"),
    (89, "DIRECTION_VALUES", "values:v*"),
    (90, "GROUP", "node_id:d attributes_features owner next previous type:u first_member"),
    (
        91,
        "MEMBER_OF_GROUP",
        "dummy_node_id:d owning_feature owner next previous next_member previous_member",
    ),
    (96, "SHORT_VALUES", "values:n*"),
    (97, "BOX_VALUES", "values:b*"),
    (98, "UNICODE_VALUES", "values:w*"),
    (99, "FIELD_NAMES", "names:p*"),
    (
        100,
        "TRANSFORM",
        "node_id:d owner next previous rotation_matrix:f9 translation_vector:v scale:f flag:d \
         perspective_vector:v precision>32000",
    ),
    (
        101,
        "WORLD",
        "assembly attribute body transform lattice>33000 surface curve point mesh>28100 \
         polyline>28100 alive:l attrib_def attdef_list>26000 highest_id:d current_id:d \
         index_map_offset:d>19000 index_map>19000 schema_embedding_map>19000 mesh_offset_data>31000",
    ),
    (102, "KEY", "string:c*"),
    (120, "PE_SURF", "G type:c data tf internal_geom:p*"),
    (121, "INT_PE_DATA", "geom_type:d real_array int_array"),
    (122, "EXT_PE_DATA", "key real_array int_array"),
    (124, "B_SURFACE", "G nurbs data"),
    (
        125,
        "SURFACE_DATA",
        "original_uint:i original_vint:i extended_uint:i extended_vint:i self_int:u \
         original_u_start:c original_u_end:c original_v_start:c original_v_end:c \
         extended_u_start:c extended_u_end:c extended_v_start:c extended_v_end:c \
         analytic_form_type:c swept_form_type:c spun_form_type:c blend_form_type:c analytic_form \
         swept_form spun_form blend_form",
    ),
    (
        126,
        "NURBS_SURF",
        "u_periodic:l v_periodic:l u_degree:n v_degree:n n_u_vertices:d n_v_vertices:d \
         u_knot_type:u v_knot_type:u n_u_knots:d n_v_knots:d rational:l u_closed:l v_closed:l \
         surface_form:u vertex_dim:n bspline_vertices u_knot_mult v_knot_mult u_knots v_knots",
    ),
    (127, "KNOT_MULT", "mult:n*"),
    (128, "KNOT_SET", "knots:f*"),
    (130, "PE_CURVE", "G type:c data tf internal_geom:p*"),
    (133, "TRIMMED_CURVE", "G basis_curve point_1:v point_2:v parm_1:f parm_2:f"),
    (134, "B_CURVE", "G nurbs data"),
    (135, "CURVE_DATA", "self_int:u analytic_form>12000"),
    (
        136,
        "NURBS_CURVE",
        "degree:n n_vertices:d vertex_dim:n n_knots:d knot_type:u periodic:l closed:l rational:l \
         curve_form:u bspline_vertices knot_mult knots",
    ),
    (137, "SP_CURVE", "G surface b_curve original tolerance_to_original:f"),
    (141, "GEOMETRIC_OWNER", "owner next previous shared_geometry"),
    // Table F.60 has the numbers of the two helix forms the wrong way round.
    (163, "HELIX_SU_FORM", "axis_pt:v axis_dir:v hand:c turns:i pitch:f gap:f tol:f"),
    (184, "HELIX_CU_FORM", "axis_pt:v axis_dir:v point:v hand:c turns:i pitch:f tol:f"),
    (
        176,
        "PART_XMT_BLOCK",
        "n_entries:d index_map_offset:d index_map schema_embedding_map mesh_offset_data>31000 \
         entries:p*",
    ),
    (204, "INTERSECTION_DATA", "uv_type:u values:f*"),
];

/// Types of [`TYPES`] that came after the base schema, which embedded schemas spell out in full.
const AFTER_BASE: [u16; 2] = [176, 204];

/// Whether the base schema has this type, whether or not its layout is known here.
pub(crate) fn is_in_base(kind: u16) -> bool {
    let undocumented = matches!(
        kind,
        2..=4 | 33..=37 | 39 | 43 | 44 | 46 | 48 | 49 | 55 | 57 | 58 | 61..=63 | 66 | 69 | 103 | 104
            | 110..=112 | 132 | 150..=158
    );
    undocumented || (!AFTER_BASE.contains(&kind) && TYPES.iter().any(|known| known.0 == kind))
}
