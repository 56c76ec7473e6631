//! A stepped block with dimensions, a datum, a note and two saved views.

use std::path::Path;

use facetry::scene::{
    Annotation, AnnotationKind, Camera, Color, Material, Mesh, Node, Primitive, Scene, Shape,
    Sketch, Transform, Unit, View,
};
use facetry::{Options, Result};

/// The outline in x and z, counter-clockwise from the front. Its first corner sees all others.
const OUTLINE: [[f32; 2]; 6] =
    [[0.0, 0.0], [60.0, 0.0], [60.0, 12.0], [25.0, 12.0], [25.0, 30.0], [0.0, 30.0]];
const DEPTH: f32 = 25.0;
const INK: Color = [0.05, 0.15, 0.5, 1.0];
const LETTER_HEIGHT: f64 = 3.0;

pub(crate) fn make(path: &Path) -> Result<()> {
    let mut scene = Scene::default();
    scene.unit = Some(Unit::MILLIMETRE);
    let look = scene.add_material(Material::colored([0.75, 0.77, 0.8, 1.0]));
    let mut part = Node::part("Stepped block");
    part.shapes.push(Shape::new(scene.add_mesh(block()), Some(look)));

    let (along, upward) = ([1.0, 0.0, 0.0], [0.0, 0.0, 1.0]);
    let annotations = [
        dimension(
            "Length",
            60.0,
            0.1,
            Transform::from_axes(along, upward, [0.0, -1.0, 0.0], [0.0; 3]),
            -10.0,
        ),
        dimension(
            "Height",
            30.0,
            0.05,
            Transform::from_axes(upward, [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0; 3]),
            8.0,
        ),
        label(AnnotationKind::Datum, "Datum A", "A", [60.0, 6.0], [68.0, 6.0]),
        label(AnnotationKind::Note, "Edges", "Break all edges", [25.0, 30.0], [33.0, 36.0]),
    ];
    part.annotations = annotations.map(|annotation| scene.add_annotation(annotation)).into();

    for (name, eye, shown) in
        [("Sizes", [30.0, -150.0, 12.0], 0..2), ("Overview", [90.0, -130.0, 80.0], 0..4)]
    {
        let mut view = View::default();
        view.name = name.into();
        view.camera = Camera::looking(eye, [30.0, 0.0, 12.0], upward);
        view.camera.iter_mut().for_each(|camera| camera.extent = Some(80.0));
        view.annotations = part.annotations[shown].into();
        part.views.push(scene.add_view(view));
    }
    scene.add_root(part);
    facetry::save(&scene, path, &Options::default()).map(drop)
}

fn block() -> Mesh {
    let positions = [0.0, DEPTH].map(|y| OUTLINE.map(|[x, z]| [x, y, z]));
    let mut mesh = Mesh::new(Primitive::Triangles, positions.concat(), Vec::new());
    let count = OUTLINE.len() as u32;
    for corner in 0..count {
        let next = (corner + 1) % count;
        mesh.indices.extend([corner, corner + count, next, next, corner + count, next + count]);
        mesh.faces.extend([corner; 2]);
    }
    for corner in 1..count - 1 {
        mesh.indices.extend([0, corner, corner + 1, count, count + corner + 1, count + corner]);
        mesh.faces.extend([count, count + 1]);
    }
    mesh
}

/// A length along the x axis of `plane`, with its line at the height `offset`.
fn dimension(name: &str, value: f64, deviation: f64, plane: Transform, offset: f64) -> Annotation {
    let (text, mut sketch) = (format!("{value} ±{deviation}"), Sketch::default());
    (sketch.transform, sketch.color) = (plane, Some(INK));
    sketch.polyline(&[[0.0, offset, 0.0], [value, offset, 0.0]]);
    for (end, inward) in [(0.0, 3.0), (value, -3.0)] {
        sketch.polyline(&[[end, 0.1 * offset, 0.0], [end, 1.2 * offset, 0.0]]);
        let barb = |side: f64| [end + inward, offset + side, 0.0];
        sketch.polygon(&[[end, offset, 0.0], barb(0.6), barb(-0.6)], &[]);
    }
    sketch.transform = plane * Transform::translation([value / 2.0 - 9.0, offset + 1.5, 0.0]);
    sketch.text(&text, 18.0, LETTER_HEIGHT);
    let mut dimension = drawn(AnnotationKind::Dimension, name, &text, sketch);
    (dimension.value, dimension.tolerance) = (Some(value), Some([-deviation, deviation]));
    dimension
}

/// A text in the plane of the front, with a line that leads to it.
fn label(kind: AnnotationKind, name: &str, text: &str, from: [f64; 2], to: [f64; 2]) -> Annotation {
    let mut sketch = Sketch::default();
    sketch.color = Some(INK);
    sketch.polyline(&[from, to].map(|[x, z]| [x, 0.0, z]));
    let start = [to[0] + 1.0, 0.0, to[1] - LETTER_HEIGHT / 2.0];
    sketch.transform =
        Transform::from_axes([1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0], start);
    sketch.text(text, 0.0, LETTER_HEIGHT);
    drawn(kind, name, text, sketch)
}

fn drawn(kind: AnnotationKind, name: &str, text: &str, sketch: Sketch) -> Annotation {
    let mut annotation = Annotation::default();
    (annotation.kind, annotation.figures) = (kind, sketch.finish());
    (annotation.name, annotation.text) = (name.into(), text.into());
    annotation
}
