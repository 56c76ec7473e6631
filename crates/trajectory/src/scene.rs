//! Between a frame and a scene.

use std::borrow::Cow;

use facetry_base::{Error, Job, Report, Result};
use facetry_scene::{
    Column, Material, Mesh, Node, Particles, Primitive, Property, Scene, Shape, Transform, Value,
};

use crate::cell::vectors;
use crate::fields::like;
use crate::text::{join_numbers, parse_numbers};
use crate::{Cell, Frame, type_color};

impl Frame {
    /// A scene with one node for each type, under a root that has the time and the box.
    pub fn to_scene(&self, name: &str, job: &Job, report: &mut Report) -> Result<Scene> {
        self.check()?;
        let mut scene = Scene::default();
        let mut root = Node::named(name);
        root.properties = self.node_properties();
        for group in self.type_groups()? {
            let mut particles = finite_only(group.particles(), report);
            if particles.is_empty() {
                continue;
            }
            particles.intensity_range = group.scale_range;
            let plain_color = match (&particles.colors, &particles.intensities) {
                (None, None) => Some(type_color(group.number).map(|c| f32::from(c) / 255.0)),
                (Some(colors), _) if colors.is_uniform() => particles.color(0),
                _ => None,
            };
            let mut mesh = particles.into_mesh(job)?;
            if plain_color.is_some() {
                mesh.colors = Vec::new();
            }
            let name = self.type_names.get(&group.number).cloned();
            let mut node = Node::named(name.unwrap_or_else(|| format!("type {}", group.number)));
            let mut material = Material::colored(plain_color.unwrap_or([1.0; 4]));
            material.name.clone_from(&node.name);
            node.shapes.push(Shape::new(scene.add_mesh(mesh), Some(scene.add_material(material))));
            root.children.push(scene.add_node(node));
        }
        scene.add_root(root);
        Ok(scene)
    }

    fn node_properties(&self) -> Vec<Property> {
        let mut properties = Vec::new();
        properties.extend(self.time.map(|time| Property::new("time", time)));
        properties.extend(self.step.map(|step| Property::new("step", step)));
        if let Some(cell) = &self.cell {
            properties.push(Property::new("lattice", join_numbers(cell.vectors.as_flattened())));
            properties.push(Property::new("origin", join_numbers(&cell.origin)));
        }
        let further = self.properties.iter();
        properties.extend(further.map(|(name, value)| Property::new(name, value.as_str())));
        properties
    }

    /// The points of a scene as they are placed, one list for each shape.
    ///
    /// Of triangles and lines only the vertices are taken, which is reported.
    pub fn from_scene(scene: &Scene, job: &Job, report: &mut Report) -> Result<Self> {
        scene.check(job)?;
        let mut frame = Self::default();
        if let [root] = scene.roots[..] {
            frame.read_node_properties(&scene[root]);
        }
        let placements = scene.placements(job)?;
        let placed = scene.nodes.iter().zip(scene.placement_counts(job)?).filter(|it| it.1 > 0);
        let sizes = placed.flat_map(|(node, times)| {
            let points = node.shapes.iter().map(|shape| scene[shape.mesh].positions.len() as u64);
            points.map(move |points| times.saturating_mul(64 * (points + 16)))
        });
        job.charge(sizes.fold(0, u64::saturating_add))?;
        for placement in placements {
            for shape in &placement.node.shapes {
                let mesh = &scene[shape.mesh];
                if mesh.primitive != Primitive::Points {
                    let message = "of triangles and lines, only the vertices are kept";
                    report.loss("particles.vertices-only", message);
                }
                let mut list = match &mesh.particles {
                    Some(particles) => Particles::clone(particles),
                    None => vertices(mesh, shape.material.map(|id| &scene[id])),
                };
                place(&mut list, &placement.world);
                frame.lists.push(list);
            }
        }
        if frame.lists.is_empty() {
            return Err(Error::unsupported("the model has no points to write as particles"));
        }
        Ok(frame)
    }

    /// Moves the particles and the box, and scales the radii.
    pub fn transform(&mut self, transform: &Transform) {
        self.lists.iter_mut().for_each(|list| place(list, transform));
        self.cell = self.cell.map(|cell| cell.transformed(transform));
    }

    fn read_node_properties(&mut self, root: &Node) {
        if let Some(&Value::Real(time)) = root.property("time") {
            self.time = Some(time);
        }
        let text = |name| root.property(name).map(Value::to_string).unwrap_or_default();
        let stored = parse_numbers(&text("origin")).zip(parse_numbers(&text("lattice")));
        self.cell = stored
            .map(|(origin, edges)| Cell::new(origin, vectors(edges)).transformed(&root.transform));
    }
}

fn finite_only(list: Cow<'_, Particles>, report: &mut Report) -> Particles {
    if list.is_empty() || list.positions.ranges().iter().flatten().all(|end| end.is_finite()) {
        return list.into_owned();
    }
    let is_finite = |&row: &u32| list.position(row as usize).iter().all(|x| x.is_finite());
    let rows: Vec<u32> = (0..list.len() as u32).filter(is_finite).collect();
    let message = "a particle whose position is not a finite number is left out";
    report.loss("particles.not-finite", message).times((list.len() - rows.len()) as u64);
    list.map_columns(|column| column.select(&rows))
}

fn vertices(mesh: &Mesh, material: Option<&Material>) -> Particles {
    let count = mesh.positions.len();
    let mut list = Particles::new(if mesh.origin == [0.0; 3] {
        Column::from_vec(mesh.positions.as_flattened().to_vec(), 3)
    } else {
        Column::from_vec((0..count as u32).flat_map(|vertex| mesh.point(vertex)).collect(), 3)
    });
    let tint = material.map(|material| material.diffuse);
    list.colors = if mesh.colors.is_empty() {
        tint.map(|color| Column::uniform(&color, count))
    } else {
        let tint = tint.unwrap_or([1.0; 4]);
        let tinted = mesh.colors.iter().flat_map(|color| [0, 1, 2, 3].map(|c| color[c] * tint[c]));
        Some(Column::from_vec(tinted.collect(), 4))
    };
    list
}

fn place(list: &mut Particles, world: &Transform) {
    if world.is_identity() {
        return;
    }
    let points = (0..list.len()).flat_map(|row| world.point(list.position(row)));
    list.positions = like(&list.positions, points, 3);
    let scale = world.determinant().abs().cbrt() as f32;
    if list.radii.is_some() && scale != 1.0 {
        let radii = (0..list.len()).map(|row| list.radius(row) * scale);
        list.radii = Some(Column::from_vec(radii.collect(), 1));
    }
}
