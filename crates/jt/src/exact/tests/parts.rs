//! Wireframes, LWPA, multi-body XT, and what is extracted.

use std::f64::consts::PI;

use facetry_base::{ByteOrder, Cursor, ErrorKind, Job, Report};
use facetry_brep::{BodyKind, Fineness};
use facetry_scene::{Image, Mesh, Primitive, Unit};
use facetry_xt::ColoredBody;

use super::brep::{VERSIONS, assert_volume};
use super::make::{Model, can, circles_and_line, put_packet};
use crate::codec::Predictor;
use crate::exact::element::{MULTI_XT_BREP, STEP_BREP, XT_BREP};
use crate::exact::lwpa::Lwpa;
use crate::fields::Fields;
use crate::graph::{
    Attribute, AttributeKind, LateLoaded, Node, NodeKind, Object, ShapeKind, ShapeNode, Texture,
    TextureImage,
};
use crate::reader::Reader;
use crate::{Geometry, Guid, SegmentType, Version};

const STEP: &[u8] = b"ISO-10303-21;\nHEADER;\nENDSEC;\nEND-ISO-10303-21;";

fn shape(kind: ShapeKind) -> Object {
    let shape = ShapeNode { kind, ..ShapeNode::default() };
    Object::Node(Node::new(NodeKind::Shape(shape.into()), Vec::new()))
}

#[test]
fn a_wireframe_is_a_wire_body_in_every_version() {
    for version in VERSIONS {
        let mut model = Model::new(version, ByteOrder::Little);
        let segment = model.wireframe(&circles_and_line([[0.0, 2.0], [4.0, 5.0]]));
        model.part("wires", &[segment]);
        let (scene, _) = model.scene(Geometry::MeshesFirst).unwrap();
        assert_eq!(scene.bodies[0].kind, BodyKind::Wire);
        let lines = scene.bodies[0].tessellate(&Fineness::default(), &Job::default()).unwrap();
        assert_eq!(lines.wires.len(), 3);
        for ((_, points), wanted) in lines.wires.iter().zip([4.0 * PI, 10.0 * PI, 5.0]) {
            let piece = |ends: &[[f64; 3]]| glam::DVec3::from(ends[0]).distance(ends[1].into());
            assert!((points.windows(2).map(piece).sum::<f64>() / wanted - 1.0).abs() < 0.005);
        }
    }
}

#[test]
fn a_wireframe_is_shown_once_and_only_stored_lines_stand_for_it() {
    let shown = |kind, geometry| {
        let mut model = Model::new(Version::V9_5, ByteOrder::Little);
        let segment = model.wireframe(&circles_and_line([[0.0, 2.0], [4.0, 5.0]]));
        let part = model.part("wires", &[segment]);
        model.add(part, shape(kind));
        let (scene, _) = model.scene(geometry).unwrap();
        scene.nodes.iter().flat_map(|node| &node.bodies).map(|own| own.meshed).collect::<Vec<_>>()
    };
    assert!(shown(ShapeKind::Polylines, Geometry::MeshesFirst).is_empty());
    assert_eq!(shown(ShapeKind::Polylines, Geometry::Both), [true]);
    assert_eq!(shown(ShapeKind::Polylines, Geometry::BodiesFirst), [false]);
    assert_eq!(shown(ShapeKind::TriStrips, Geometry::MeshesFirst), [false]);
    assert_eq!(shown(ShapeKind::TriStrips, Geometry::Both), [false]);
}

#[test]
fn analytic_surfaces_are_compared_with_the_face_groups_of_each_shape_in_turn() {
    let bytes = Model::new(Version::V10_0, ByteOrder::Little).bytes_of(|to| {
        to.out.put(1u8).put([3, 2]);
        put_packet(&[0, 2], Predictor::Lag1, to);
        put_packet(&[1, 4], Predictor::None, to);
        let axes = [0.0, 0.0, 1.0, 1.0, 0.0, 0.0].repeat(2);
        for mut list in [vec![0.0; 6], axes, vec![0.002], Vec::new()] {
            to.list(&mut list).unwrap();
        }
    });
    let (job, cursor) = (Job::default(), Cursor::new(&bytes, ByteOrder::Little));
    let lwpa = Lwpa::read(&mut Reader::new(cursor, Version::V10_0, true, &job)).unwrap();
    let triangle = |third: [f32; 3], group| {
        let corners = vec![[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], third];
        let mut mesh = Mesh::new(Primitive::Triangles, corners, vec![0, 1, 2]);
        mesh.faces = vec![group];
        mesh
    };
    let meshes = |height| [triangle([0.0; 3], 0), triangle([0.0, 0.0, height], 1)];
    assert_eq!(lwpa.compare(&meshes(2.0), Unit::MILLIMETRE), (2, 0));
    assert_eq!(lwpa.compare(&meshes(2.1), Unit::MILLIMETRE), (2, 1));
}

/// Parasolid data of cans in these scales.
fn cans(scales: &[f64]) -> Vec<u8> {
    let (job, mut report) = (Job::default(), Report::new());
    let can = can().bodies(&job, &mut report).unwrap().remove(0);
    let mut bodies = vec![ColoredBody::new(can, None); scales.len()];
    bodies.iter_mut().zip(scales).for_each(|(own, &scale)| own.body.scale = scale);
    let file = facetry_xt::File::from_bodies(&bodies, Unit::MILLIMETRE, None, &job, &mut report);
    file.unwrap().write_stream()
}

/// Three cans with the identifiers 10, 20 and 30.
fn shared_cans(model: &mut Model) -> LateLoaded {
    let stream = cans(&[1.0, 2.0, 3.0]);
    model.segment(SegmentType::MULTI_XT_BREP, MULTI_XT_BREP, |to| {
        to.out.put(1u8).put([30, 0, 0]).put(0u8).put(3);
        put_packet(&[10, 20, 30], Predictor::None, to);
        to.out.put(stream.len() as i32).put_bytes(&stream);
    })
}

fn subordinate(model: &mut Model, identifiers: &[i32]) -> LateLoaded {
    model.segment(SegmentType::XT_BREP, XT_BREP, |to| {
        to.out.put([1u8, 1]).put(identifiers.len() as i32);
        put_packet(identifiers, Predictor::None, to);
    })
}

#[test]
fn each_part_takes_its_own_bodies_from_a_multi_body_segment() {
    let mut model = Model::new(Version::V10_0, ByteOrder::Little);
    let shared = shared_cans(&mut model);
    for identifiers in [&[30][..], &[20, 10]] {
        let own = subordinate(&mut model, identifiers);
        model.part("can", &[own, shared]);
    }
    let (scene, _) = model.scene(Geometry::MeshesFirst).unwrap();
    assert_eq!(scene.bodies.len(), 3);
    for (body, cubed) in scene.bodies.iter().zip([27.0, 8.0, 1.0]) {
        assert_volume(body, 12.0 * PI * cubed);
    }

    let own = subordinate(&mut model, &[40]);
    model.part("lost", &[own, shared]);
    assert!(model.scene(Geometry::MeshesFirst).unwrap_err().to_string().contains("no body 40"));
}

#[test]
fn a_multi_body_segment_of_one_part_needs_no_identifiers() {
    let mut model = Model::new(Version::V10_0, ByteOrder::Little);
    let shared = shared_cans(&mut model);
    model.part("cans", &[shared]);
    assert_eq!(model.scene(Geometry::MeshesFirst).unwrap().0.bodies.len(), 3);
}

#[test]
fn ulp_is_reported_and_a_mesh_stands_in_for_it() {
    let mut model = Model::new(Version::V9_5, ByteOrder::Little);
    let segment = model.segment(SegmentType::ULP, Guid(7), |_| {});
    let part = model.part("light", &[segment]);
    let error = model.scene(Geometry::BodiesFirst).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("ULP"));
    model.add(part, shape(ShapeKind::TriStrips));
    assert!(model.scene(Geometry::BodiesFirst).unwrap().1.has("jt.exact-geometry"));
}

#[test]
fn bodies_step_and_textures_are_extracted_under_distinct_safe_names() {
    let mut model = Model::new(Version::V10_0, ByteOrder::Little);
    let stream = cans(&[2.0]);
    let parasolid = model.segment(SegmentType::XT_BREP, XT_BREP, |to| {
        to.out.put([1u8, 0]).put([30, 0, 0]).put(0u8).put(stream.len() as i32).put_bytes(&stream);
    });
    let brep = model.brep(&can());
    let step = model.segment(SegmentType::STEP_BREP, STEP_BREP, |to| {
        to.out.put(1u8).put(STEP.len() as i32).put_bytes(STEP).put(0);
    });
    let part = model.part("can", &[parasolid]);
    model.part("CAN", &[brep]);
    model.part("../lid", &[step]);
    let image = TextureImage {
        pixel_format: 1,
        data_type: 3,
        size: [1, 2, 1],
        mipmaps: vec![vec![255, 0, 0, 0, 0, 255]],
        ..TextureImage::default()
    };
    let texture = Texture { images: vec![image], ..Texture::default() };
    model.add(part, Object::Attribute(Attribute::new(AttributeKind::TextureImage(vec![texture]))));

    let (mut names, mut files) = (Vec::new(), Vec::new());
    let keep = |name: &str, bytes: &[u8]| {
        names.push(name.to_owned());
        files.push(bytes.to_vec());
        Ok(())
    };
    model.with(|assembly, job, report| assembly.extract(job, report, keep)).unwrap();
    assert_eq!(names[..2], ["can.x_b", "CAN-2.x_b"]);
    assert!(names[2].ends_with("lid.stp") && !names[2].contains('/') && names[3].ends_with(".png"));

    let (job, mut report) = (Job::default(), Report::new());
    assert!(files[0].ends_with(&stream));
    let converted = facetry_xt::read(&files[1], &job, &mut report).unwrap();
    let bodies = converted.bodies(None, Unit::MILLIMETRE, &job, &mut report).unwrap();
    assert_volume(&bodies[0].body, 12.0 * PI);
    assert_eq!(files[2].trim_ascii_end(), STEP);
    let pixels = Image::Png(files[3].clone().into()).pixels(&job).unwrap();
    assert_eq!(pixels.rgba[..], [0, 0, 255, 255, 255, 0, 0, 255]);
}

#[test]
fn every_kind_of_body_survives_a_change_of_version() {
    let mut model = Model::new(Version::V10_0, ByteOrder::Little);
    let shared = shared_cans(&mut model);
    for identifiers in [&[30][..], &[20]] {
        let own = subordinate(&mut model, identifiers);
        model.part("can", &[own, shared]);
    }
    let wires = model.wireframe(&circles_and_line([[0.0, 2.0], [4.0, 5.0]]));
    let brep = model.brep(&can());
    model.part("old can", &[brep, wires]);
    for version in [Version::V9_5, Version::V8_1] {
        let (scene, _) = model.to_version(version).scene(Geometry::MeshesFirst).unwrap();
        for (body, cubed) in scene.bodies.iter().zip([27.0, 8.0, 1.0]) {
            assert_volume(body, 12.0 * PI * cubed);
        }
        assert_eq!((scene.bodies[3].kind, scene.bodies[3].edges.len()), (BodyKind::Wire, 3));
    }
}

/// Asserts that the meshes of a part lie on the exact faces whose numbers they have.
fn assert_faces_match(scene: &facetry_scene::Scene, node: &facetry_scene::Node, what: &str) {
    let bodies = node.bodies.iter().map(|shape| &scene[shape.body]);
    let faces: std::collections::HashMap<_, _> = bodies
        .flat_map(|body| body.faces.iter().map(move |face| (face.id, (face, body.scale))))
        .collect();
    for mesh in node.shapes.iter().map(|shape| &scene[shape.mesh]) {
        let reach = 0.01 * mesh.bounds().diagonal();
        for (triangle, number) in mesh.triangles().iter().zip(&mesh.faces).step_by(7) {
            let (face, scale) = faces[number];
            let corner = mesh.point(triangle[0]).map(|x| x / scale);
            let gap = crate::exact::analytic::distance(&face.surface, corner) * scale;
            assert!(gap < reach, "{what}: face {number} is {gap} away");
        }
    }
}

#[test]
fn face_groups_count_on_across_the_bodies_of_a_part() {
    let (job, mut report) = (Job::default(), Report::new());
    let through = |file: &crate::File| {
        let input = facetry_base::Input::from_bytes(Vec::new());
        let assembly = crate::Assembly::load(file, &input, &[], &job, &mut Report::new()).unwrap();
        let options = crate::SceneOptions { geometry: Geometry::Both, ..Default::default() };
        assembly.to_scene(&options, &job, &mut Report::new()).unwrap()
    };
    let mut model = Model::new(Version::V10_0, ByteOrder::Little);
    let shared = shared_cans(&mut model);
    model.part("cans", &[shared]);
    let (mut scene, _) = model.scene(Geometry::BodiesFirst).unwrap();
    scene.tessellate(&Fineness::default(), &job, &mut report).unwrap();
    let (file, _) = crate::from_scene(&scene, "a", &Default::default(), &job, &mut report).unwrap();
    for segment in file.segments.iter().filter(|segment| segment.segment_type.is_shape()) {
        let shape = segment.first_element::<crate::shape::ShapeLod>(&file.header, &job).unwrap();
        assert!(shape.content.to_mesh(0, &job).unwrap().faces.contains(&0));
    }

    let has_bodies =
        |file: &crate::File| file.segments.iter().any(|it| it.segment_type.is_exact_geometry());
    let real = crate::testing::corpus_files().into_iter().filter(|(_, file)| has_bodies(file));
    for (path, file) in [("ours".into(), file)].into_iter().chain(real) {
        let scene = through(&file);
        // 8.x has no face groups.
        let parts = scene.nodes.iter().filter(|_| file.header.version.major > 8);
        for node in parts.filter(|node| node.shapes.len() > 1 && !node.bodies.is_empty()) {
            assert_faces_match(&scene, node, &path.display().to_string());
        }
    }
}
