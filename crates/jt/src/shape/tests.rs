//! Meshes through the encoder and back, and the kinds of shape that no real file has shown.

use std::f64::consts::PI;

use facetry_base::{ByteOrder, Job};
use facetry_scene::{Mesh, Primitive};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::arrays::{Array, Quantizer};
use super::manifold::Manifold;
use super::primitives::Solid;
use super::*;
use crate::segment::read_first;
use crate::testing::{corpus_files, headers};
use crate::{Element, Header, Segment, SegmentType, Version};

/// Writes a shape and reads it again. Every hash must be right, and every byte be used.
fn stored(shape: ShapeLod, header: &Header) -> Mesh {
    let segment =
        Segment::of_elements(None, SegmentType::SHAPE, header, [Element::new(0, shape)]).unwrap();
    let job = Job::default();
    let element = segment.decode(header, &job, |reader| {
        let element = read_first::<ShapeLod>(reader)?;
        assert_eq!((&reader.wrong_hashes[..], &element.extra[..]), (&[][..], &[][..]));
        Ok(element)
    });
    element.unwrap().content.to_mesh(0, &job).unwrap()
}

fn round_trip(mesh: &Mesh, precision: Precision, header: &Header) -> Mesh {
    stored(ShapeLod::from_mesh(mesh, precision, header).unwrap(), header)
}

/// Each primitive with all that its corners have, in a form that no renumbering changes.
fn contents(mesh: &Mesh) -> Vec<Vec<Vec<u32>>> {
    let corner = |&vertex: &u32| {
        let at = vertex as usize;
        let parts = [
            Some(&mesh.positions[at][..]),
            mesh.normals.get(at).map(|n| &n[..]),
            mesh.colors.get(at).map(|c| &c[..]),
            mesh.uvs.get(at).map(|t| &t[..]),
        ];
        parts.into_iter().flatten().flatten().map(|x| x.to_bits()).collect::<Vec<u32>>()
    };
    let least_turn = |corners: &[u32]| {
        let turns = if corners.len() == 3 { 3 } else { 1 };
        (0..turns)
            .map(|turn| corners.iter().cycle().skip(turn).take(corners.len()).map(corner).collect())
            .min()
    };
    let mut all: Vec<_> =
        mesh.indices.chunks(mesh.primitive.corners()).filter_map(least_turn).collect();
    all.sort();
    all
}

/// Few positions and many primitives: open, degenerate, doubled and not manifold.
fn tangle() -> impl Strategy<Value = Mesh> {
    let vertex = (0..12u8, 0..3usize, 0..3u8);
    let primitive = prop_oneof![4 => Just(Primitive::Triangles), 1 => Just(Primitive::Lines), 1 => Just(Primitive::Points)];
    (
        primitive,
        prop::collection::vec(vertex, 20),
        prop::collection::vec(0..20u32, 3..240),
        any::<[bool; 3]>(),
    )
        .prop_map(|(primitive, vertices, mut indices, [has_normals, has_colors, has_uvs])| {
            indices.truncate(indices.len() / primitive.corners() * primitive.corners());
            let positions = vertices
                .iter()
                .map(|&(n, ..)| [f32::from(n) * 0.3, f32::from(n % 5), -f32::from(n % 3)]);
            let mut mesh = Mesh::new(primitive, positions.collect(), indices);
            for &(_, axis, shade) in &vertices {
                mesh.normals.extend(has_normals.then_some(glam::Vec3::AXES[axis].to_array()));
                mesh.colors.extend(has_colors.then_some([f32::from(shade) / 2.0, 0.25, 1.0, 1.0]));
                mesh.uvs.extend(has_uvs.then_some([f32::from(shade), axis as f32]));
            }
            mesh
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_mesh_comes_back_with_each_primitive(mesh in tangle()) {
        for header in headers() {
            let mut wanted = mesh.clone();
            if header.version.major == 8 && mesh.primitive == Primitive::Triangles {
                // In strips, a triangle that repeats a position is only a turn.
                let differ = |t: &&[u32; 3]| (0..3).all(|c| mesh.point(t[c]) != mesh.point(t[(c + 1) % 3]));
                wanted.indices = mesh.triangles().iter().filter(differ).flatten().copied().collect();
            }
            prop_assert_eq!(contents(&round_trip(&mesh, Precision::Lossless, &header)), contents(&wanted));
        }
    }

    #[test]
    fn a_deering_code_is_within_a_quarter_of_a_degree(direction in prop::array::uniform3(-1f32..1.0)) {
        let normal = glam::Vec3::from(direction).normalize_or(glam::Vec3::X);
        let code = deering::unpack(deering::pack(deering::encode(normal.into(), 8), 8), 8);
        let decoded = glam::Vec3::from(deering::Decoder::new(8).decode(code));
        prop_assert!(decoded.distance(normal).to_degrees() < 0.25);
    }
}

/// Two flat-shaded cones on one rim, whose tips have the given degree.
fn bipyramid(degree: u32) -> Mesh {
    let rim = |at: u32| {
        let (sin, cos) = (std::f32::consts::TAU * (at % degree) as f32 / degree as f32).sin_cos();
        [cos, sin, 0.0]
    };
    let mut mesh = Mesh::default();
    for at in 0..degree {
        for corners in
            [[rim(at), rim(at + 1), [0.0, 0.0, 1.0]], [rim(at + 1), rim(at), [0.0, 0.0, -1.0]]]
        {
            let [a, b, c] = corners.map(glam::Vec3::from);
            mesh.indices.extend((0..3).map(|corner| mesh.positions.len() as u32 + corner));
            mesh.normals.extend([(b - a).cross(c - a).normalize().to_array(); 3]);
            mesh.positions.extend(corners);
            mesh.faces.push(at % 7);
        }
    }
    mesh
}

#[test]
fn masks_of_every_width_keep_their_normals_and_face_groups() {
    for header in headers().filter(|header| header.version.major > 8) {
        for mesh in [8, 9, 30, 31, 33, 61, 64, 65, 200].map(bipyramid) {
            let again = round_trip(&mesh, Precision::Lossless, &header);
            let by_face = |mesh: &Mesh| {
                mesh.clone()
                    .split_by(|at| mesh.faces[at])
                    .iter()
                    .map(|(_, piece)| contents(piece))
                    .collect::<Vec<_>>()
            };
            assert_eq!(by_face(&again), by_face(&mesh));
        }
    }
}

#[test]
fn quantised_vertices_stay_within_the_tolerance() {
    let mesh = bipyramid(50);
    for header in headers().filter(|header| header.version.major > 8) {
        let again = round_trip(&mesh, Precision::Within(0.01), &header);
        let distance = |moved: &[f32; 3]| {
            mesh.positions
                .iter()
                .map(|&p| glam::Vec3::from(p).distance((*moved).into()))
                .fold(f32::MAX, f32::min)
        };
        let worst = again.positions.iter().map(distance).fold(0.0, f32::max);
        assert!(worst > 0.001 && worst <= 0.01, "{worst}");
        assert!(again.volume().is_some_and(|volume| volume > 2.0));
    }
}

#[test]
fn packed_colours_have_alpha_lowest_and_may_be_hsv() {
    let quantizers =
        |maxima: [f32; 4]| maxima.map(|max| Quantizer { min: 0.0, max, bits: 2 }).into();
    let rgba = Array {
        size: 4,
        bits: 2,
        quantizers: quantizers([1.0; 4]),
        is_hsv: false,
        packets: vec![vec![0b11_00_00_11, 0b00_00_11_00]],
    };
    assert_eq!(rgba.colors(), [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]]);
    let hsv = Array {
        is_hsv: true,
        quantizers: quantizers([6.0, 1.0, 1.0, 1.0]),
        packets: vec![vec![0b01_11_11_11]],
        ..rgba
    };
    assert_eq!(hsv.colors(), [[0.0, 1.0, 0.0, 1.0]]);
}

#[test]
fn primitives_are_closed_and_have_their_volumes() {
    let turned = [0.0, 0.6, 0.0, 0.8];
    for (solid_type, extent, orientation, volume, share) in [
        (0, [1.0, 2.0, 3.0], turned, 6.0, 1e-6),
        (1, [0.0, 3.0, 4.0], [2.0, 1.0, 0.0, 0.0], PI * 5.0 * 7.0 / 3.0, 0.01),
        (2, [1.0, 2.0, 3.0], turned, 2.0, 1e-6),
        (3, [2.0, 0.0, 0.0], [0.0; 4], PI * 32.0 / 3.0, 0.02),
        (4, [1.0, -2.0, 3.0], turned, 3.0, 1e-6),
    ] {
        for header in headers() {
            let solid = Solid {
                place: [1.0, 0.0, 0.0],
                extent,
                orientation,
                color: [0.0, 1.0, 0.0],
                solid_type,
            };
            let mesh = stored(
                ShapeLod::Primitives(PrimitiveSet { has_colors: true, solids: vec![solid] }),
                &header,
            );
            assert!((mesh.volume().unwrap() / volume - 1.0).abs() < share, "type {solid_type}");
            assert_eq!(mesh.colors[0], [0.0, 1.0, 0.0, 1.0]);
        }
    }
}

#[test]
fn polygons_of_any_size_become_triangles() {
    let quads = [0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5];
    let corners = (0..8).map(|n| [0, 1, 2].map(|axis| (n >> axis & 1) as f32 * 2.0)).collect();
    let header = Header::for_writing(Version::V10_0, ByteOrder::Little).unwrap();
    let points = Mesh::new(Primitive::Points, corners, vec![0]);
    let Ok(ShapeLod::Vertices(mut shape)) =
        ShapeLod::from_mesh(&points, Precision::Lossless, &header)
    else {
        panic!()
    };
    let Rep::Indexed(source) = &shape.rep else { panic!() };

    let mut coded = Manifold::new([4; 6].into_iter(), &quads, 8).encode(10).unwrap();
    (coded.symbols.face_groups, coded.symbols.cover_flags) = (vec![0; 6], vec![0; 6]);
    let (arrays, record_count) =
        source.arrays.in_order_of(&mut coded, |corner| Some([quads[corner as usize]; 2]));
    shape.rep =
        Rep::Topological(TopologicalRep { symbols: coded.symbols, record_count, arrays }.into());
    shape.kind = ShapeKind::Polygons;
    let mesh = stored(ShapeLod::Vertices(shape), &header);
    assert_eq!((mesh.primitive_count(), mesh.volume()), (12, Some(8.0)));
}

/// A real shape's mesh, put through the encoder.
fn coded_again(real: &TopologicalRep, major: u8) -> TopologicalRep {
    let job = Job::default();
    let (mesh, _reservation) = real.symbols.replay(&job).unwrap();
    let (record_of_slot, _) = real.symbols.records(&mesh).unwrap();
    let sizes = real.symbols.polygon_sizes.iter().map(|&size| size as u32);
    let mut coded = Manifold::of_traversal(sizes.clone(), &mesh).encode(major).unwrap();
    let in_order = |list: &[i32]| coded.polygons.iter().map(|&at| list[at as usize]).collect();
    let (groups, flags) = (&real.symbols.face_groups, &real.symbols.cover_flags);
    (coded.symbols.face_groups, coded.symbols.cover_flags) = (in_order(groups), in_order(flags));

    let covers = sizes.zip(flags).flat_map(|(size, &flag)| (0..size).map(move |_| flag != 0));
    let covers: Vec<bool> = covers.collect();
    let (mut arrays, record_count) = real.arrays.in_order_of(&mut coded, |at| {
        let slot = mesh.corners[at as usize] as usize;
        (!covers[at as usize]).then(|| [mesh.vertex_of_slot[slot], record_of_slot[slot]])
    });
    arrays.flags.clone_from(&real.arrays.flags);
    TopologicalRep { symbols: coded.symbols, record_count, arrays }
}

/// The strongest check of the writer that needs no closed reader.
#[test]
fn the_encoder_finds_the_symbols_of_real_files_and_is_no_larger() {
    let job = Job::default();
    let (mut real_size, mut own_size, mut shapes, mut identical) = (0, 0, 0, 0);
    for (path, file) in corpus_files().into_iter().filter(|(_, f)| f.header.version.major > 8) {
        for segment in file.segments.iter().filter(|segment| segment.segment_type.is_shape()) {
            let element = segment.first_element::<ShapeLod>(&file.header, &job).unwrap();
            let ShapeLod::Vertices(shape) = &element.content else { continue };
            let Rep::Topological(real) = &shape.rep else { continue };
            let own = coded_again(real, file.header.version.major);
            let connectivity = |s: &symbols::Symbols| {
                [&s.polygon_sizes, &s.split_offsets, &s.split_slots]
                    .map(Vec::clone)
                    .into_iter()
                    .chain(s.degrees.clone())
            };
            assert!(
                connectivity(&own.symbols).eq(connectivity(&real.symbols)),
                "{}: {segment}",
                path.display()
            );
            // Equal arrays have equal hashes, as the reader has checked the stored ones.
            identical += usize::from(own == **real);
            // Siemens' writer keeps records apart that quantising has made equal.
            assert!(own == **real || own.record_count < real.record_count);

            let again =
                Segment::of_elements(None, segment.segment_type, &file.header, [element.clone()])
                    .unwrap();
            assert!(again.first_element::<ShapeLod>(&file.header, &job).unwrap() == element);
            (real_size, own_size) = (real_size + segment.data.len(), own_size + again.data.len());
            shapes += 1;
        }
    }
    println!("{identical} of {shapes} shapes are identical; {own_size} bytes against {real_size}");
    assert!(own_size <= real_size && 5 * identical >= 4 * shapes);
}
