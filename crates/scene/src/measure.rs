//! Counts, box, area and volume, computed on the graph and not on its expansion.

use std::collections::{HashMap, HashSet};

use facetry_base::{Job, Result};
use glam::DVec3;
use rayon::prelude::*;

use crate::{Bounds, Mesh, NodeId, NodeKind, Primitive, Scene, Transform};

/// Orientations of nodes that are measured one by one before boxes of boxes have to do.
const EXACT_ORIENTATIONS: usize = 1 << 20;

/// Vertices and primitives that are measured again, in a model with too many placements to expand.
const EXACT_VERTICES: usize = 1 << 25;

/// How much a scene holds. Counts stop at `u64::MAX`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Triangles as placed.
    pub triangles: u64,
    /// Triangles with each mesh counted once.
    pub unique_triangles: u64,
    /// Line segments as placed.
    pub lines: u64,
    /// Points as placed.
    pub points: u64,
    /// Parts as placed.
    pub placed_parts: u64,
    /// Parts with each counted once.
    pub parts: u64,
}

/// The size of the placed geometry, in the scene's unit and axes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The box of all vertices.
    pub bounds: Bounds,
    /// The area of all triangles.
    pub area: f64,
    /// The volume that they enclose, if there are any and they are closed.
    pub volume: Option<f64>,
}

/// What a mesh or a node adds to the measures, under one linear transform.
#[derive(Clone, Copy, Default)]
struct Extent {
    bounds: Bounds,
    area: f64,
}

/// The bits of a transform's linear part.
type Orientation = [u64; 9];

fn linear_part(transform: &Transform) -> (Orientation, Transform) {
    let [x, y, z, _] = transform.axes();
    let cells = [x, y, z];
    let bits = std::array::from_fn(|cell| (cells[cell / 3][cell % 3] + 0.0).to_bits());
    (bits, Transform::from_axes(x, y, z, [0.0; 3]))
}

impl Scene {
    /// Counts primitives and parts.
    pub fn count(&self, job: &Job) -> Result<Counts> {
        let mut counts = Counts::default();
        let mut parts = HashSet::new();
        let mut counted = vec![false; self.meshes.len()];
        let placed_nodes = self.nodes.iter().zip(self.placement_counts(job)?);
        for (node, placements) in placed_nodes.filter(|&(_, placements)| placements > 0) {
            if node.kind == NodeKind::Part {
                // A part that its placements colour differently is several nodes, and still one part.
                let meshes: Vec<_> = node.shapes.iter().map(|shape| shape.mesh).collect();
                counts.parts += u64::from(meshes.is_empty() || parts.insert((&node.name, meshes)));
                counts.placed_parts = counts.placed_parts.saturating_add(placements);
            }
            for shape in &node.shapes {
                let mesh = &self[shape.mesh];
                let total = match mesh.primitive {
                    Primitive::Triangles => &mut counts.triangles,
                    Primitive::Lines => &mut counts.lines,
                    Primitive::Points => &mut counts.points,
                };
                let placed = placements.saturating_mul(mesh.primitive_count() as u64);
                *total = total.saturating_add(placed);
                if !std::mem::replace(&mut counted[shape.mesh.index()], true) {
                    counts.unique_triangles += mesh.triangles().len() as u64;
                }
            }
        }
        Ok(counts)
    }

    /// Measures the placed geometry.
    ///
    /// Each node is measured once for each orientation that it has. Only past a million of those,
    /// or sooner beyond the job's limit on placements, does the box become a loose one, and the area approximate under unequal scaling.
    pub fn measure(&self, job: &Job) -> Result<Measures> {
        let order = self.bottom_up(job)?;
        let placements = self.placement_counts(job)?.into_iter().fold(0, u64::saturating_add);
        let most_work =
            if job.check_instances(placements).is_ok() { usize::MAX } else { EXACT_VERTICES };
        let extent = self.extent(&order, Some(most_work)).or_else(|| self.extent(&order, None));
        let Extent { bounds, area } = extent.unwrap_or_default();
        Ok(Measures { bounds, area, volume: self.volume(&order).filter(|_| area > 0.0) })
    }

    /// With `most_turned`, geometry is measured as oriented, unless that repeats more vertices.
    /// Without, it is measured as stored, and then transformed.
    fn extent(&self, bottom_up: &[NodeId], most_turned: Option<usize>) -> Option<Extent> {
        let exact = most_turned.is_some();
        let orient = |outer: &Transform, node: NodeId| {
            linear_part(&if exact { *outer * self[node].transform } else { Transform::IDENTITY })
        };
        let mut wanted: Vec<HashMap<Orientation, Transform>> =
            vec![HashMap::new(); self.nodes.len()];
        for &root in &self.roots {
            wanted[root.index()].extend([orient(&Transform::IDENTITY, root)]);
        }
        let (mut total, mut turned) = (0, 0usize);
        for &id in bottom_up.iter().rev() {
            let outers: Vec<Transform> = wanted[id.index()].values().copied().collect();
            total += outers.len().saturating_sub(1) * (1 + self[id].children.len());
            let meshes = self[id].shapes.iter().map(|shape| &self[shape.mesh]);
            let size: usize =
                meshes.map(|mesh| mesh.positions.len() + mesh.primitive_count()).sum();
            turned = turned.saturating_add(outers.len().saturating_sub(1).saturating_mul(size));
            if total > EXACT_ORIENTATIONS || most_turned.is_some_and(|most| turned > most) {
                return None;
            }
            for &child in &self[id].children {
                wanted[child.index()].extend(outers.iter().map(|outer| orient(outer, child)));
            }
        }

        let own_extents = |(node, wanted): (&crate::Node, &HashMap<Orientation, Transform>)| {
            let measured = wanted.par_iter().map(|(&key, linear)| {
                let meshes = node.shapes.iter().map(|shape| &self[shape.mesh]);
                (
                    key,
                    meshes.fold(Extent::default(), |sum, mesh| sum.plus(mesh_extent(mesh, linear))),
                )
            });
            measured.collect::<HashMap<_, _>>()
        };
        let mut extents: Vec<_> = self.nodes.par_iter().zip(&wanted).map(own_extents).collect();
        let placed = |extents: &[HashMap<Orientation, Extent>], outer: &Transform, node: NodeId| {
            let extent = extents[node.index()][&orient(outer, node).0];
            let transform = self[node].transform;
            let rest = Transform::translation(outer.vector(transform.axes()[3]));
            extent.transformed(if exact { &rest } else { &transform })
        };
        for &id in bottom_up {
            for (key, outer) in &wanted[id.index()] {
                let children = self[id].children.iter().map(|&c| placed(&extents, outer, c));
                let sum = children.fold(extents[id.index()][key], Extent::plus);
                extents[id.index()].insert(*key, sum);
            }
        }
        let roots = self.roots.iter().map(|&root| placed(&extents, &Transform::IDENTITY, root));
        Some(roots.fold(Extent::default(), Extent::plus))
    }

    /// The volume of each node with all that it places, in its own coordinates, where it is closed.
    pub fn node_volumes(&self, job: &Job) -> Result<Vec<Option<f64>>> {
        let closed = |all: Enclosure| (all.border == 0 && all.volume != 0.0).then_some(all.volume);
        let enclosures = self.enclosures(&self.bottom_up(job)?);
        Ok(enclosures.into_iter().map(|enclosure| closed(enclosure?)).collect())
    }

    fn volume(&self, bottom_up: &[NodeId]) -> Option<f64> {
        let whole = self.enclose(&self.enclosures(bottom_up), Enclosure::default(), &self.roots)?;
        (whole.border == 0).then_some(whole.volume)
    }

    fn enclosures(&self, bottom_up: &[NodeId]) -> Vec<Option<Enclosure>> {
        let meshes: Vec<Enclosure> = self.meshes.par_iter().map(Enclosure::of).collect();
        let mut nodes = vec![None; self.nodes.len()];
        for &id in bottom_up {
            let own = self[id].shapes.iter().map(|shape| meshes[shape.mesh.index()]);
            let own = own.fold(Enclosure::default(), Enclosure::plus);
            nodes[id.index()] = self.enclose(&nodes, own, &self[id].children);
        }
        nodes
    }

    /// A node's meshes are closed together, and so are those of children that it does not move:
    /// exporters split one solid by colour or by face.
    fn enclose(
        &self,
        nodes: &[Option<Enclosure>],
        own: Enclosure,
        children: &[NodeId],
    ) -> Option<Enclosure> {
        children.iter().try_fold(own, |sum, &id| {
            let (Enclosure { volume, border }, transform) =
                (nodes[id.index()]?, self[id].transform);
            let volume = volume * transform.determinant().abs();
            (border == 0 || transform.is_identity()).then(|| sum.plus(Enclosure { volume, border }))
        })
    }
}

impl Extent {
    fn plus(mut self, other: Self) -> Self {
        self.bounds.merge(&other.bounds);
        Self { area: self.area + other.area, ..self }
    }

    fn transformed(&self, transform: &Transform) -> Self {
        let area = self.area * transform.determinant().abs().powf(2.0 / 3.0);
        Self { bounds: self.bounds.transformed(transform), area }
    }
}

fn mesh_extent(mesh: &Mesh, linear: &Transform) -> Extent {
    let vertices = 0..mesh.positions.len() as u32;
    let points: Vec<[f64; 3]> = vertices.map(|vertex| linear.point(mesh.point(vertex))).collect();
    let doubled_areas = mesh.triangles().iter().map(|triangle| {
        let [a, b, c] = triangle.map(|vertex| DVec3::from(points[vertex as usize]));
        (b - a).cross(c - a).length()
    });
    Extent { area: doubled_areas.sum::<f64>() / 2.0, bounds: points.into_iter().collect() }
}

/// The signed volume under some triangles, and a hash of their open border.
#[derive(Clone, Copy, Default)]
struct Enclosure {
    volume: f64,
    /// The sum of a hash of each directed edge, which the opposite edge cancels: 0 when closed.
    border: u64,
}

impl Enclosure {
    fn of(mesh: &Mesh) -> Self {
        let mix = |value: u64| (value ^ (value >> 31)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        // Adding 0.0 makes -0.0 and 0.0 the same position.
        let hash = |point: [f64; 3]| point.iter().fold(1, |h, x| mix(mix(h) ^ (x + 0.0).to_bits()));
        let hashes: Vec<u64> =
            (0..mesh.positions.len() as u32).map(|v| hash(mesh.point(v))).collect();
        let edge = |from: u64, to: u64| mix(mix(from) ^ to).wrapping_sub(mix(mix(to) ^ from));

        // Tetrahedra from zero, summed about the origin so that large terms do not cancel.
        let (mut volume, mut area_vector, mut border) = (0.0, DVec3::ZERO, 0u64);
        for triangle in mesh.triangles() {
            let [a, b, c] =
                triangle.map(|v| glam::Vec3::from(mesh.positions[v as usize]).as_dvec3());
            let normal = (b - a).cross(c - a);
            volume += a.dot(normal);
            area_vector += normal;
            let [a, b, c] = triangle.map(|vertex| hashes[vertex as usize]);
            border =
                border.wrapping_add(edge(a, b)).wrapping_add(edge(b, c)).wrapping_add(edge(c, a));
        }
        Self { volume: (volume + area_vector.dot(mesh.origin.into())) / 6.0, border }
    }

    fn plus(self, other: Self) -> Self {
        Self { volume: self.volume + other.volume, border: self.border.wrapping_add(other.border) }
    }
}

impl Mesh {
    /// The area of its triangles.
    pub fn area(&self) -> f64 {
        mesh_extent(self, &Transform::IDENTITY).area
    }

    /// The volume, if its triangles are closed once equal positions are taken as one.
    ///
    /// It is negative if they face inward.
    pub fn volume(&self) -> Option<f64> {
        let enclosure = Enclosure::of(self);
        (enclosure.border == 0 && !self.triangles().is_empty()).then_some(enclosure.volume)
    }
}
