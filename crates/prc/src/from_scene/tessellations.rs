//! Which meshes become one tessellation, and encoding each of those once.

use std::collections::HashMap;

use facetry_base::{Job, Result};
use facetry_scene::{MeshId, NodeId, Primitive, Scene, Shape};
use rayon::prelude::*;

use super::batch::{Batch, Member};
use super::styles::push;
use super::{compressed, plain};
use crate::record::{Index, Tessellation};

/// Shapes that are stored together. A lone shape leaves its style to the item, so that it can be
/// shared by items of other colours, unless its material tints its own colours.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Group(Vec<Shape>);

/// The tessellations of all groups.
pub(super) struct Plan {
    /// For each mesh, whether all its nodes have the same triangle shapes.
    keeps_company: Vec<bool>,
    /// Each group's tessellations, and whether they enclose a volume.
    stored: HashMap<Group, (Vec<Index>, bool)>,
}

fn triangle_shapes(scene: &Scene, node: NodeId) -> Vec<Shape> {
    let shapes =
        scene[node].shapes.iter().filter(|shape| !scene[shape.mesh].triangles().is_empty());
    shapes.copied().collect()
}

impl Plan {
    /// `nodes` are bottom up.
    pub(super) fn new(scene: &Scene, nodes: &[NodeId]) -> Self {
        let mut keeps_company = vec![true; scene.meshes.len()];
        let mut companies = HashMap::new();
        let mut first_company: HashMap<MeshId, usize> = HashMap::new();
        for &node in nodes {
            let (shapes, next) = (triangle_shapes(scene, node), companies.len());
            let company = *companies.entry(shapes.clone()).or_insert(next);
            for shape in shapes {
                keeps_company[shape.mesh.index()] &=
                    *first_company.entry(shape.mesh).or_insert(company) == company;
            }
        }
        Self { keeps_company, stored: HashMap::new() }
    }

    /// The groups of a node's triangles and lines, each with the shape whose material its item gets.
    ///
    /// The pieces of a solid stay together, so that compression opens no crack between them.
    pub(super) fn groups(&self, scene: &Scene, node: NodeId) -> Vec<(Group, Option<Shape>)> {
        let lone = |shape: Shape| {
            let tinting = shape.material.filter(|_| !scene[shape.mesh].colors.is_empty());
            (Group(vec![Shape::new(shape.mesh, tinting)]), Some(shape))
        };
        let triangles = triangle_shapes(scene, node);
        let together = triangles.iter().all(|shape| self.keeps_company[shape.mesh.index()]);
        let mut groups = match triangles.len() {
            2.. if together => vec![(Group(triangles), None)],
            _ => triangles.into_iter().map(lone).collect(),
        };
        let is_lines = |shape: &&Shape| {
            scene[shape.mesh].primitive == Primitive::Lines && !scene[shape.mesh].indices.is_empty()
        };
        groups.extend(scene[node].shapes.iter().filter(is_lines).copied().map(lone));
        groups
    }

    pub(super) fn stored(&self, group: &Group) -> (&[Index], bool) {
        self.stored.get(group).map_or((&[], false), |(indices, is_closed)| (indices, *is_closed))
    }

    /// Encodes every group into `into`. A tolerance is in the scene's unit.
    pub(super) fn encode(
        &mut self,
        (scene, nodes): (&Scene, &[NodeId]),
        tolerance: Option<f64>,
        mut style_of: impl FnMut(Shape) -> Index,
        into: &mut Vec<Tessellation>,
        job: &Job,
    ) -> Result<()> {
        let stretches = scene.stretches(job)?;
        let (mut places, mut work) = (HashMap::new(), Vec::new());
        for &node in nodes {
            for (group, lone) in self.groups(scene, node) {
                let place = *places.entry(group.clone()).or_insert_with(|| {
                    let member = |&shape: &Shape| Member {
                        mesh: &scene[shape.mesh],
                        style: if lone.is_some() { Index::NONE } else { style_of(shape) },
                        tint: shape.material.map_or([1.0; 4], |material| scene[material].diffuse),
                    };
                    work.push((group.0.iter().map(member).collect::<Vec<_>>(), group, 0.0f64));
                    work.len() - 1
                });
                work[place].2 = work[place].2.max(stretches[node.index()]);
            }
        }
        job.begin("encoding", work.len() as u64);
        let encode = |(members, _, stretch): &(Vec<Member>, Group, f64)| {
            job.advance(1).map(|()| encode(members, tolerance.map(|length| length / stretch)))
        };
        let encoded: Vec<_> = work.par_iter().with_max_len(1).map(encode).collect::<Result<_>>()?;
        for ((_, group, _), (tessellations, is_closed)) in work.into_iter().zip(encoded) {
            let is_closed = is_closed && tessellations.len() == 1;
            let indices = tessellations.into_iter().map(|it| push(into, it)).collect();
            self.stored.insert(group, (indices, is_closed));
        }
        Ok(())
    }
}

/// The tessellations of a group, and whether it is closed.
fn encode(members: &[Member], tolerance: Option<f64>) -> (Vec<Tessellation>, bool) {
    if members[0].mesh.primitive == Primitive::Lines {
        return (vec![plain::wire(members[0]).into()], false);
    }
    let batch = Batch::new(members);
    let all = || (0..batch.faces.len() as u32).collect();
    let tessellations = match tolerance {
        Some(tolerance) => compressed::encode(&batch, tolerance),
        None => vec![plain::mesh(&batch, all(), &batch.places).into()],
    };
    (tessellations, batch.is_closed())
}
