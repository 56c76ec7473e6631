//! Scenes that are written and read again.

use facetry_base::Job;
use facetry_prc::record::{CompressedNormals, Tessellation};
use facetry_scene::{
    Image, Material, Mesh, Node, NodeId, NodeKind, Pixels, Primitive, Property, Scene, Shape,
    Texture, Transform, Unit, Value, Wrap,
};
use glam::{DVec3, Vec3};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{file_of, reopened, scene_of, torus};

#[derive(Debug, Clone, Copy)]
struct Corner {
    place: DVec3,
    normal: Vec3,
    uv: Option<[f32; 2]>,
}

fn triangles(scene: &Scene) -> Vec<[Corner; 3]> {
    let of_mesh = |mesh: &Mesh| {
        let corner = |vertex: u32| Corner {
            place: mesh.point(vertex).into(),
            normal: mesh.normals.get(vertex as usize).copied().unwrap_or_default().into(),
            uv: mesh.uvs.get(vertex as usize).copied(),
        };
        mesh.triangles().iter().map(|triangle| triangle.map(corner)).collect::<Vec<_>>()
    };
    scene.meshes.iter().flat_map(of_mesh).collect()
}

/// Pairs each triangle with one that has like corners in the same turn.
fn assert_same_triangles(before: &Scene, after: &Scene, alike: impl Fn(Corner, Corner) -> bool) {
    let mut rest = triangles(after);
    for wanted in triangles(before) {
        let fits = |found: &[Corner; 3]| {
            (0..3).any(|turn| (0..3).all(|at| alike(wanted[at], found[(at + turn) % 3])))
        };
        let place = rest.iter().position(fits);
        assert!(place.is_some(), "{wanted:?} is lost");
        rest.swap_remove(place.unwrap());
    }
    assert!(rest.is_empty());
}

/// The expanded tree as text: names, kinds, places, properties and looks.
fn outline(scene: &Scene) -> Vec<String> {
    let line = |placed: facetry_scene::Placement| {
        let Node { name, kind, properties, shapes, .. } = placed.node;
        let look =
            |shape: &Shape| (scene[shape.mesh].indices.len(), shape.material.map(|it| &scene[it]));
        let looks: Vec<_> = shapes.iter().map(look).collect();
        format!("{} {name} {kind:?} {:?} {properties:?} {looks:?}", placed.depth, placed.world)
    };
    scene.placements(&Job::default()).unwrap().map(line).collect()
}

/// A mesh with normals that no reader would calculate.
fn tilted(mut mesh: Mesh) -> Mesh {
    mesh.normals.iter_mut().for_each(|normal| normal[2] += 0.2);
    mesh.normalize_normals();
    mesh
}

#[test]
fn a_compressed_solid_stays_closed_with_its_normals_faces_and_volume() {
    let scene = scene_of(tilted(torus(24, 12)));
    let again = reopened(&file_of(&scene, Some(0.001)), false);
    let alike = |a: Corner, b: Corner| {
        a.place.distance(b.place) < 0.001 && a.normal.angle_between(b.normal) < 0.003
    };
    assert_same_triangles(&scene, &again, alike);
    let [before, after] = [&scene, &again].map(|it| it.meshes[0].volume().unwrap());
    assert!((after / before - 1.0).abs() < 1e-4);
    assert_eq!(again.meshes[0].faces.iter().filter(|&&face| face == 3).count(), 144);
}

#[test]
fn normals_that_a_reader_would_calculate_are_not_stored() {
    let is_stored = |mesh: Mesh| match &file_of(&scene_of(mesh), Some(0.001)).structures[0]
        .tessellations
        .items[0]
    {
        Tessellation::Compressed(mesh) => matches!(mesh.normals, CompressedNormals::Stored { .. }),
        other => panic!("{other:?}"),
    };
    assert!(!is_stored(torus(24, 12)));
    assert!(is_stored(tilted(torus(24, 12))));
}

#[test]
fn triangles_that_a_file_winds_against_their_solid_are_turned_back_with_their_textures() {
    let mut scene = scene_of(torus(24, 12));
    scene.meshes[0].uvs = (0..288).map(|vertex| [vertex as f32, 0.5]).collect();
    let mut file = file_of(&scene, Some(0.001));
    let wanted = reopened(&file, false);
    let Tessellation::Compressed(mesh) = &mut file.structures[0].tessellations.items[0] else {
        panic!()
    };
    let CompressedNormals::Calculated { is_reversed, .. } = &mut mesh.normals else { panic!() };
    // The walk ends at these, so their winding changes nothing else.
    let ends = is_reversed.iter_mut().zip(&mesh.edge_status).filter(|it| *it.1 == 0);
    assert!(ends.map(|(flag, _)| *flag ^= true).count() > 0);
    let found = reopened(&file, false);
    assert_eq!(found.meshes, wanted.meshes);
    assert!(found.meshes[0].volume().unwrap() > 0.0);
}

#[test]
fn a_plain_mesh_of_many_normals_keeps_each() {
    let scene = scene_of(tilted(torus(300, 120)));
    let again = reopened(&file_of(&scene, None), false);
    let corners = |scene| triangles(scene).concat().into_iter().map(|it| (it.place, it.normal));
    assert!(corners(&scene).eq(corners(&again)));
}

#[test]
fn a_tolerance_finer_than_the_format_can_hold_gives_a_plain_mesh() {
    let file = file_of(&scene_of(torus(8, 4)), Some(1e-12));
    assert!(matches!(file.structures[0].tessellations.items[..], [Tessellation::Plain(_)]));
}

#[test]
fn textures_colours_lines_points_and_properties_survive() {
    let mut scene = scene_of(torus(8, 4));
    let png = Pixels::new(1, 1, vec![9, 8, 7, 255]).unwrap().to_png().unwrap();
    let mut texture = Texture::new(Image::Png(png.into()));
    texture.wrap = [Wrap::Mirror, Wrap::Clamp];
    scene.materials[0].texture = Some(scene.add_texture(texture));
    scene.meshes[0].uvs = (0..32).map(|vertex| [vertex as f32 / 32.0, 0.5]).collect();
    let places = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let kinds = [(Primitive::Triangles, 3), (Primitive::Lines, 4), (Primitive::Points, 2)];
    for (primitive, count) in kinds {
        let mut mesh = Mesh::new(primitive, places.clone(), [1, 2, 0, 1][..count].to_vec());
        if primitive != Primitive::Points {
            mesh.colors = vec![[1.0, 0.2, 0.0, 0.4]; 3];
        }
        let shape = Shape::new(scene.add_mesh(mesh), None);
        scene.nodes[0].shapes.push(shape);
    }
    scene.nodes[0].properties = vec![
        Property::new("材料", "сталь"),
        Property::new("count", 7),
        Property::new("mass", 0.25),
        Property::new("made", Value::Date("2024-05-17T09:30:00".into())),
    ];
    scene.unit = Some(Unit::INCH);

    for tolerance in [None, Some(0.001)] {
        let again = reopened(&file_of(&scene, tolerance), false);
        assert_eq!(outline(&again), outline(&scene));
        assert_eq!((&again.textures, again.unit), (&scene.textures, scene.unit));
        assert_same_triangles(&scene, &again, |a, b| {
            a.place.distance(b.place) < 0.001 && a.uv == b.uv
        });
        let colored = again.meshes.iter().flat_map(|mesh| &mesh.colors);
        assert_eq!(colored.filter(|&&color| color == [1.0, 0.2, 0.0, 0.4]).count(), 7);
    }
}

#[test]
fn a_part_placed_many_times_is_stored_once() {
    let mut scene = scene_of(torus(8, 4));
    let mut assembly = Node::named("assembly");
    for step in 0..2000 {
        let mut instance = Node::named("ring");
        (instance.kind, instance.children) = (NodeKind::Instance, vec![scene.roots[0]]);
        instance.transform = Transform::translation([f64::from(step), 0.0, 0.0]);
        assembly.children.push(scene.add_node(instance));
    }
    scene.roots = vec![scene.add_node(assembly)];
    let file = file_of(&scene, None);
    let stored = &file.structures[0];
    assert_eq!([stored.tree.parts.len(), stored.tessellations.items.len()], [1, 1]);
    let counts = reopened(&file, false).count(&Job::default()).unwrap();
    assert_eq!([counts.parts, counts.placed_parts, counts.unique_triangles], [1, 2000, 64]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Few points on a coarse grid give open, non-manifold, repeated and collapsed triangles.
    #[test]
    fn any_soup_keeps_each_triangle(
        points in vec([-3..3i8, -3..3i8, -1..2i8], 3..12),
        corners in vec([0..12u32, 0..12u32, 0..12u32], 1..40),
        has_normals: bool,
        tolerance in prop::option::of(0.001..0.2f64),
    ) {
        let indices = corners.iter().flatten().map(|at| at % points.len() as u32).collect();
        let places = points.iter().map(|point| point.map(f32::from)).collect();
        let mut mesh = Mesh::new(Primitive::Triangles, places, indices);
        if has_normals {
            mesh.normals = mesh.positions.clone();
            mesh.normalize_normals();
        }
        let scene = scene_of(mesh);
        let again = reopened(&file_of(&scene, tolerance), false);
        let allowed = tolerance.unwrap_or(0.0);
        assert_same_triangles(&scene, &again, |a, b| a.place.distance(b.place) <= allowed);
    }

    #[test]
    fn any_graph_keeps_its_tree(
        plan in vec((0..3u8, vec(any::<prop::sample::Index>(), 1..4), -9..9i8, 0..=4u8), 1..9),
    ) {
        let mut scene = scene_of(torus(3, 3));
        for (number, (kind, chosen, shift, opacity)) in plan.into_iter().enumerate() {
            let earlier = |index: &prop::sample::Index| NodeId(index.index(scene.nodes.len()) as u32);
            let mut node = Node::named(format!("node {number}"));
            node.children = chosen.iter().map(earlier).collect();
            let first = &scene[node.children[0]];
            if kind == 0 {
                let color = [0.25, 0.5, 1.0, f32::from(opacity) / 4.0];
                let material = scene.add_material(Material::colored(color));
                (node.kind, node.children) = (NodeKind::Part, Vec::new());
                node.shapes.push(Shape::new(scene.nodes[0].shapes[0].mesh, Some(material)));
            } else if kind == 1 && first.kind != NodeKind::Instance && first.transform.is_identity() {
                node.kind = NodeKind::Instance;
                node.children.truncate(1);
            }
            node.transform = Transform::translation([(shift / 3).into(), 0.0, 0.0]);
            scene.roots = vec![scene.add_node(node)];
        }
        let again = reopened(&file_of(&scene, None), false);
        prop_assert_eq!(outline(&again), outline(&scene));
        prop_assert_eq!(again.meshes.len(), 1);
    }
}
