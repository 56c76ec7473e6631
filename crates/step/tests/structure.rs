//! What the writer does with placements that STEP cannot hold, and with instancing.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

use facetry_base::{Job, Report};
use facetry_scene::{Mesh, Node, NodeKind, Primitive, Scene, Shape, Transform};
use facetry_step::Settings;

/// One triangle, placed by each of the transforms.
fn write(transforms: impl IntoIterator<Item = Transform>) -> (String, Report) {
    let mut scene = Scene::default();
    let corners = vec![[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
    let mut part = Node::part("triangle");
    part.shapes.push(Shape::new(
        scene.add_mesh(Mesh::new(Primitive::Triangles, corners, vec![0, 1, 2])),
        None,
    ));
    let part = scene.add_node(part);
    let mut root = Node::named("all");
    for transform in transforms {
        let mut instance = Node::default();
        (instance.kind, instance.transform, instance.children) =
            (NodeKind::Instance, transform, vec![part]);
        root.children.push(scene.add_node(instance));
    }
    scene.add_root(root);
    let (mut bytes, mut report) = (Vec::new(), Report::new());
    facetry_step::write(&scene, &Settings::default(), &mut bytes, &Job::default(), &mut report)
        .unwrap();
    (String::from_utf8(bytes).unwrap(), report)
}

fn counts(text: &str) -> [usize; 3] {
    ["=PRODUCT(", "=NEXT_ASSEMBLY_USAGE_OCCURRENCE(", "=COORDINATES_LIST("]
        .map(|name| text.matches(name).count())
}

#[test]
fn a_part_is_written_once_however_it_is_turned() {
    let single =
        |turn: Transform| Transform::from_matrix(&turn.matrix().map(|cell| f64::from(cell as f32)));
    let (text, report) =
        write((0..100).map(|step| single(Transform::rotation([1.0, 2.0, 3.0], step.into()))));
    assert_eq!(counts(&text), [2, 100, 1]);
    assert!(report.is_empty());
}

#[test]
fn mirrored_and_scaled_placements_share_a_copy_each() {
    let scales = [[1.0; 3], [-1.0, 1.0, 1.0], [1.0, 1.0, -1.0], [2.0; 3], [1.0, 2.0, 3.0]];
    let (text, _) = write(scales.map(Transform::scale));
    assert_eq!(counts(&text), [5, 5, 4]);
    assert!(text.contains("((1.,0.,0.),(0.,-2.,0.),(0.,0.,3.))") && text.contains("((1,3,2))"));
    assert!(text.contains("((1.,0.,0.),(0.,4.,0.),(0.,0.,9.))"));
}

#[test]
fn a_placement_that_flattens_is_reported() {
    let (text, report) = write([Transform::IDENTITY, Transform::scale([1.0, 0.0, 1.0])]);
    assert_eq!(counts(&text), [2, 1, 1]);
    assert!(report.has("step.flat-transform"));
}

#[test]
fn copies_of_a_part_keep_its_name_and_get_ids_of_their_own() {
    let (text, _) = write([[1.0; 3], [-1.0, 1.0, 1.0]].map(Transform::scale));
    for id in ["triangle", "triangle-2"] {
        assert!(text.contains(&format!("=PRODUCT('{id}','triangle',")), "{text}");
    }
}
