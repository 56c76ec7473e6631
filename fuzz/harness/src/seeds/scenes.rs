//! Small scenes that use most of what the formats can hold.

use facetry::scene::{
    Annotation, AnnotationKind, Billboard, Camera, Image, Light, LightKind, Material, Mesh, Node,
    NodeKind, Plane, Primitive, Property, Scene, Shape, Sketch, Texture, Transform, Unit, View,
};

fn octahedron() -> Mesh {
    let normals: Vec<[f32; 3]> = (0..6)
        .map(|n| {
            std::array::from_fn(|axis| f32::from(axis == n % 3) * if n < 3 { 1.0 } else { -1.0 })
        })
        .collect();
    let corners = normals.iter().map(|normal| normal.map(|x| 5.0 * x)).collect();
    let triangles = vec![0, 1, 2, 1, 3, 2, 3, 4, 2, 4, 0, 2, 1, 0, 5, 3, 1, 5, 4, 3, 5, 0, 4, 5];
    let mut mesh = Mesh::new(Primitive::Triangles, corners, triangles);
    mesh.normals = normals;
    mesh
}

/// A part of every kind of shape, placed twice, and a light.
pub(super) fn assembly() -> Scene {
    let mut scene = Scene::default();
    scene.unit = Some(Unit::MILLIMETRE);
    let pixels = vec![255, 0, 0, 255, 0, 0, 255, 99].into();
    let mut material = Material::colored([0.9, 0.5, 0.1, 0.5]);
    let plain = scene.add_material(material.clone());
    material.texture =
        Some(scene.add_texture(Texture::new(Image::Rgba { width: 2, height: 1, pixels })));
    let textured = scene.add_material(material);

    let [mut mapped, mut painted, mut lines, mut points] = [(); 4].map(|()| octahedron());
    mapped.uvs = mapped.normals.iter().map(|&[x, y, _]| [x, y]).collect();
    painted.colors =
        painted.normals.iter().map(|&[x, y, _]| [x.abs(), y.abs(), 0.5, 1.0]).collect();
    (lines.primitive, points.primitive) = (Primitive::Lines, Primitive::Points);
    let mut part = Node::part("Räder");
    part.properties = vec![Property::new("count", 2), Property::new("mass", 1.5)];
    for (mesh, look) in [(mapped, textured), (painted, plain), (lines, plain), (points, plain)] {
        part.shapes.push(Shape::new(scene.add_mesh(mesh), Some(look)));
    }
    let part = scene.add_node(part);

    let mut root = Node::named("assembly");
    root.light = Some(Light::new(LightKind::Point, [1.0; 3]));
    for offset in [0.0, 20.0] {
        let mut instance = Node::named("placed");
        (instance.kind, instance.children) = (NodeKind::Instance, vec![part]);
        instance.transform = Transform::translation([offset, 0.0, 0.0])
            * Transform::rotation([1.0, 2.0, 3.0], offset);
        root.children.push(scene.add_node(instance));
    }
    scene.add_root(root);
    scene
}

/// A part with a dimension and a saved view of it.
pub(super) fn annotated() -> Scene {
    let mut scene = Scene::default();
    let (mut width, mut sketch) = (Annotation::default(), Sketch::default());
    sketch.polyline(&[[-5.0, -7.0, 0.0], [5.0, -7.0, 0.0]]);
    sketch.polygon(&[[-5.0, -7.0, 0.0], [-4.0, -8.0, 0.0], [-4.0, -6.0, 0.0]], &[]);
    sketch.billboard = Some(Billboard::facing([0.0, -9.0, 0.0]));
    sketch.text("1", 0.0, 3.0);
    (width.text, width.figures) = ("10 ±0.1".into(), sketch.finish());
    (width.kind, width.value) = (AnnotationKind::Dimension, Some(10.0));

    let mut part = Node::part("stone");
    part.shapes.push(Shape::new(scene.add_mesh(octahedron()), None));
    part.annotations.push(scene.add_annotation(width));
    let mut view = View::default();
    view.camera = Camera::looking([0.0, 0.0, 50.0], [0.0; 3], [0.0, 1.0, 0.0]);
    view.sections.extend(Plane::new([0.0; 3], [1.0, 0.0, 0.0]));
    view.annotations.clone_from(&part.annotations);
    part.views.push(scene.add_view(view));
    scene.add_root(part);
    scene
}
