//! Measures and walks, against closed formulas.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use facetry_base::{ErrorKind, Job};
use facetry_scene::{Mesh, Node, NodeId, Primitive, Scene, Shape, Transform};

fn cube_at(corner: f64, side: f64) -> Mesh {
    let points: Vec<[f64; 3]> =
        (0..8).map(|n| [0, 1, 2].map(|axis| corner + side * f64::from((n >> axis) & 1))).collect();
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let indices = quads.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).collect();
    Mesh::from_f64(Primitive::Triangles, &points, indices)
}

fn scene_of(meshes: Vec<Mesh>) -> (Scene, NodeId) {
    let mut scene = Scene::default();
    let mut part = Node::part("cube");
    part.shapes = meshes.into_iter().map(|mesh| Shape::new(scene.add_mesh(mesh), None)).collect();
    let part = scene.add_node(part);
    (scene, part)
}

fn place(scene: &mut Scene, transform: Transform, children: &[NodeId]) -> NodeId {
    let mut node = Node::default();
    (node.transform, node.children) = (transform, children.to_vec());
    scene.add_node(node)
}

fn assert_near(found: f64, wanted: f64) {
    assert!((found - wanted).abs() <= 1e-6 * wanted.abs(), "{found} is not {wanted}");
}

#[test]
fn mirrored_and_stretched_placements_measure_exactly() {
    let (mut scene, cube) = scene_of(vec![cube_at(0.0, 1.0)]);
    let stretched = place(&mut scene, Transform::scale([-2.0, 3.0, 1.0]), &[cube]);
    scene.roots = vec![cube, stretched];
    let measures = scene.measure(&Job::default()).unwrap();
    assert_near(measures.area, 6.0 + 22.0);
    assert_near(measures.volume.unwrap(), 1.0 + 6.0);
    assert_eq!((measures.bounds.min, measures.bounds.max), ([-2.0, 0.0, 0.0], [1.0, 3.0, 1.0]));
    let counts = scene.count(&Job::default()).unwrap();
    assert_eq!((counts.triangles, counts.unique_triangles, counts.parts), (24, 12, 1));
}

#[test]
fn the_box_stays_tight_under_nested_turns() {
    let (mut scene, cube) = scene_of(vec![cube_at(0.0, 1.0)]);
    let turn = Transform::rotation([0.0, 0.0, 1.0], FRAC_PI_4);
    let once = place(&mut scene, Transform::translation([SQRT_2, 0.0, 0.0]) * turn, &[cube]);
    scene.roots = vec![place(&mut scene, turn, &[once])];
    let bounds = scene.measure(&Job::default()).unwrap().bounds;
    assert_near(bounds.size()[0], 1.0);
    assert_near(bounds.min[1], 1.0);
}

#[test]
fn a_solid_is_closed_across_its_meshes_but_not_with_a_face_missing() {
    let pieces = cube_at(0.0, 2.0).split_by(|triangle| triangle / 2);
    let (mut scene, part) = scene_of(pieces.into_iter().map(|(_, mesh)| mesh).collect());
    scene.roots = vec![part];
    assert_near(scene.measure(&Job::default()).unwrap().volume.unwrap(), 8.0);
    scene[part].shapes.pop();
    assert_eq!(scene.measure(&Job::default()).unwrap().volume, None);
}

#[test]
fn a_millimetre_cube_keeps_its_shape_a_kilometre_away() {
    assert_near(cube_at(1000.0, 0.001).volume().unwrap(), 1e-9);
}

#[test]
fn a_graph_that_expands_to_a_trillion_is_measured_but_not_expanded() {
    let (mut scene, mut top) = scene_of(vec![cube_at(0.0, 1.0)]);
    for level in 0..40 {
        let axis = [1.0, f64::from(level), 2.0];
        let turned = place(&mut scene, Transform::rotation(axis, 0.7), &[top]);
        top = place(&mut scene, Transform::IDENTITY, &[top, turned]);
    }
    scene.roots = vec![top];
    let job = Job::default();
    assert_eq!(scene.count(&job).unwrap().triangles, 12 << 40);
    assert_near(scene.measure(&job).unwrap().area, 6.0 * 2f64.powi(40));
    assert_eq!(scene.placements(&job).err().unwrap().kind(), ErrorKind::Limit);
}

#[test]
fn cycles_and_bad_meshes_fail_the_check() {
    let (mut scene, part) = scene_of(vec![cube_at(0.0, 1.0)]);
    scene.roots = vec![part];
    assert!(scene.check(&Job::default()).is_ok());
    let fault = |change: fn(&mut Scene)| {
        let mut changed = scene.clone();
        change(&mut changed);
        changed.check(&Job::default()).unwrap_err().to_string()
    };
    assert!(fault(|s| s.nodes[0].children.push(NodeId(0))).contains("contains itself"));
    assert!(fault(|s| s.meshes[0].indices[4] = 8).contains("index 8"));
    assert!(fault(|s| s.meshes[0].positions[1][2] = f32::NAN).contains("finite"));
}

#[test]
fn a_shear_stretches_more_than_any_of_its_axes() {
    let shear = Transform::from_axes([1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]);
    let golden_ratio = (1.0 + 5f64.sqrt()) / 2.0;
    let turn = Transform::rotation([1.0, 2.0, 3.0], 1.0);
    for (transform, wanted) in [
        (turn * shear, golden_ratio),
        (Transform::scale([2.0, -5.0, 5.0]) * turn, 5.0),
        (Transform::scale([0.0, 0.0, 1e-9]), 1e-9),
    ] {
        let mut scene = Scene::default();
        let (mut part, mut top) = (Node::part("part"), Node::named("top"));
        (part.transform, top.transform) = (transform, Transform::scale([3.0; 3]));
        top.children.push(scene.add_node(part));
        scene.add_root(top);
        let found = scene.stretches(&Job::default()).unwrap()[0];
        assert!((found / (3.0 * wanted) - 1.0).abs() < 1e-7, "{found} for {wanted}");
    }
}
