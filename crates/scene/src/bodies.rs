//! Exact bodies in a scene, and turning them into meshes.

use std::collections::HashMap;

use facetry_base::{Error, Job, Report, Result, ResultExt, invalid};
use facetry_brep::{Body, BodyKind, Fineness, Tessellation};
use rayon::prelude::*;

use crate::{BodyId, Bounds, Color, MaterialId, Mesh, MeshId, NodeId, Primitive, Scene, Shape};

/// An exact body with its look. With its own scale applied, it is in its node's coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BodyShape {
    /// The geometry.
    pub body: BodyId,
    /// The look of the faces that have no colour of their own.
    pub material: Option<MaterialId>,
    /// Whether the node's shapes already show it, by a stored mesh or by [`Scene::tessellate`].
    pub meshed: bool,
}

impl BodyShape {
    /// A body that has no mesh yet.
    pub fn new(body: BodyId, material: Option<MaterialId>) -> Self {
        Self { body, material, meshed: false }
    }
}

/// The bits of a face's own colour.
type ColorKey = Option<[u32; 4]>;

/// The meshes of one body, by colour, and what is missing from them.
struct Meshed {
    meshes: Vec<(ColorKey, Mesh)>,
    failures: Vec<String>,
    flipped: usize,
}

/// A body that needs a mesh.
#[derive(Clone, Copy)]
struct Wanted {
    /// The first node that holds it, for messages.
    holder: NodeId,
    /// The most that any placement enlarges it.
    stretch: f64,
}

impl Scene {
    /// Gives each node the shapes of its bodies that are not yet [meshed](BodyShape::meshed).
    ///
    /// The tolerance is in the scene's unit. A face that fails is reported as a loss.
    pub fn tessellate(
        &mut self,
        fineness: &Fineness,
        job: &Job,
        report: &mut Report,
    ) -> Result<()> {
        let wanted = self.bodies_without_mesh(job)?;
        let count = wanted.iter().flatten().count();
        if count == 0 {
            return Ok(());
        }
        job.begin("tessellating", count as u64);
        let figure_size = self.loose_size(&wanted, job)?;
        let mesh_one = |(body, wanted): (&Body, &Option<Wanted>)| {
            let Wanted { holder, stretch } = (*wanted)?;
            let mut fineness = *fineness;
            fineness.tolerance = fineness.tolerance.map(|length| length / stretch);
            if is_loose(body) {
                fineness.least_size = fineness.least_size.max(0.5 * figure_size) / stretch;
            }
            let meshed = body.tessellate(&fineness, job).map(|found| meshes_of(body, found));
            let meshed = job.advance(1).and(meshed);
            Some((holder, meshed.within(|| self.describe(holder, body))))
        };
        let results: Vec<_> = self.bodies.par_iter().zip(&wanted).map(mesh_one).collect();

        let mut pieces: Vec<Vec<(ColorKey, MeshId)>> = vec![Vec::new(); self.bodies.len()];
        for (index, result) in results.into_iter().enumerate() {
            match result {
                None => {}
                Some((_, Err(error))) => job.tolerate(error, "brep.body-failed", report)?,
                Some((holder, Ok(Meshed { meshes, failures, flipped }))) => {
                    if flipped > 0 {
                        let part = self.describe(holder, &self.bodies[index]);
                        report
                            .note(
                                "brep.faces-turned",
                                format!("{part}: a face pointed inward, and was turned"),
                            )
                            .times(flipped as u64);
                    }
                    for failure in failures {
                        let part = self.describe(holder, &self.bodies[index]);
                        report.loss("brep.face-failed", format!("{part}: {failure}"));
                    }
                    let added = meshes.into_iter().map(|(key, mesh)| (key, self.add_mesh(mesh)));
                    pieces[index] = added.collect();
                }
            }
        }
        self.add_body_shapes(&pieces);
        Ok(())
    }

    fn bodies_without_mesh(&self, job: &Job) -> Result<Vec<Option<Wanted>>> {
        let mut wanted: Vec<Option<Wanted>> = vec![None; self.bodies.len()];
        if self.bodies.is_empty() {
            return Ok(wanted);
        }
        let stretches = self.stretches(job)?;
        for id in self.bottom_up(job)?.into_iter().rev() {
            let (node, stretch) = (&self[id], stretches[id.index()]);
            for shape in node.bodies.iter().filter(|shape| !shape.meshed) {
                let missing = || -> Error { invalid!("there is no body {}", shape.body.0) };
                let slot = wanted.get_mut(shape.body.index()).ok_or_else(missing)?;
                let entry = slot.get_or_insert(Wanted { holder: id, stretch });
                entry.stretch = entry.stretch.max(stretch);
            }
        }
        Ok(wanted)
    }

    /// The diagonal of the box round all loose faces and wires as placed, which count as one figure.
    fn loose_size(&self, wanted: &[Option<Wanted>], job: &Job) -> Result<f64> {
        let of_body = |(body, wanted): (&Body, &Option<Wanted>)| -> Bounds {
            if wanted.is_some() && is_loose(body) {
                body.landmarks().into_iter().collect()
            } else {
                Bounds::default()
            }
        };
        let bodies: Vec<Bounds> = self.bodies.par_iter().zip(wanted).map(of_body).collect();
        let (mut nodes, mut all) = (vec![Bounds::default(); self.nodes.len()], Bounds::default());
        for id in self.bottom_up(job)? {
            let mut own = Bounds::default();
            self[id]
                .bodies
                .iter()
                .filter_map(|shape| bodies.get(shape.body.index()))
                .for_each(|body| own.merge(body));
            self[id].children.iter().for_each(|child| own.merge(&nodes[child.index()]));
            nodes[id.index()] = own.transformed(&self[id].transform);
        }
        self.roots.iter().for_each(|root| all.merge(&nodes[root.index()]));
        Ok(Some(all.diagonal()).filter(|size| size.is_finite()).unwrap_or(0.0))
    }

    fn add_body_shapes(&mut self, pieces: &[Vec<(ColorKey, MeshId)>]) {
        let mut recolored: HashMap<(Option<MaterialId>, [u32; 4]), MaterialId> = HashMap::new();
        let Self { nodes, materials, .. } = self;
        for node in nodes {
            for shape in node.bodies.iter_mut().filter(|shape| !shape.meshed) {
                for &(color, mesh) in pieces.get(shape.body.index()).into_iter().flatten() {
                    let own = color.map(|bits| {
                        *recolored.entry((shape.material, bits)).or_insert_with(|| {
                            let color: Color = bits.map(f32::from_bits);
                            let base = shape.material.and_then(|id| materials.get(id.index()));
                            let mut material = base.cloned().unwrap_or_default();
                            material.name.clear();
                            material.diffuse = color;
                            material.ambient = crate::Material::colored(color).ambient;
                            materials.push(material);
                            MaterialId(materials.len() as u32 - 1)
                        })
                    });
                    node.shapes.push(Shape::new(mesh, own.or(shape.material)));
                    shape.meshed = true;
                }
            }
        }
    }

    fn describe(&self, holder: NodeId, body: &Body) -> String {
        match (self[holder].name.as_str(), body.name.as_str()) {
            ("", "") => format!("the unnamed part {}", holder.0),
            (name, "") | ("", name) => format!("part {name:?}"),
            (part, body) if part == body => format!("part {part:?}"),
            (part, body) => format!("part {part:?}, body {body:?}"),
        }
    }
}

fn is_loose(body: &Body) -> bool {
    body.kind != BodyKind::Solid && body.faces.len() <= 1
}

fn meshes_of(body: &Body, found: Tessellation) -> Meshed {
    let mut meshes = Vec::new();
    if !found.triangles.is_empty() {
        let indices = found.triangles.into_flattened();
        let mut mesh = Mesh::from_f64(Primitive::Triangles, &found.positions, indices);
        let face = |triangle: usize| &body.faces[found.faces[triangle] as usize];
        mesh.normals = found.normals;
        mesh.faces = (0..found.faces.len()).map(|triangle| face(triangle).id).collect();
        if body.faces.iter().all(|face| face.color.is_none()) {
            meshes.push((None, mesh));
        } else {
            meshes = mesh.split_by(|triangle| face(triangle).color.map(|c| c.map(f32::to_bits)));
        }
    }
    let (mut points, mut indices, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    for (edge, line) in &found.wires {
        let first = points.len() as u32;
        points.extend(line);
        for end in first + 1..points.len() as u32 {
            indices.extend([end - 1, end]);
            edges.push(body.edges[*edge as usize].id);
        }
    }
    if !indices.is_empty() {
        let lines = Mesh::from_f64(Primitive::Lines, &points, indices);
        meshes.push((None, Mesh { faces: edges, ..lines }));
    }
    if !found.points.is_empty() {
        let indices = (0..found.points.len() as u32).collect();
        meshes.push((None, Mesh::from_f64(Primitive::Points, &found.points, indices)));
    }
    let failures = found.failures.into_iter().map(|lost| lost.message).collect();
    Meshed { meshes, failures, flipped: found.flipped }
}
