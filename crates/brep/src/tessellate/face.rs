//! From one face to its triangles.

use glam::{DVec2, DVec3};

use super::boundary::{self, Link};
use super::edges::Split;
use super::grid::Grid;
use super::refine::Refiner;
use super::ring::{self, Corner, Ring};
use super::triangulation::Triangulation;
use super::{Context, layout, mend, strip};
use crate::patch::Patch;
use crate::range::cheapest;
use crate::{Face, Frame, Surface};

/// The triangles of one face.
#[derive(Debug, Clone, Default)]
pub(super) struct FaceMesh {
    pub(super) positions: Vec<DVec3>,
    pub(super) normals: Vec<[f32; 3]>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// Each edge that it borders, and whether its triangles run against that.
    pub(super) edges: Vec<(u32, bool)>,
    /// Why it is missing, or only a rough patch.
    pub(super) fault: Option<String>,
}

/// Why a face gave no triangles.
#[derive(Debug)]
pub(super) enum Setback {
    /// Its edges need more points first.
    Coarse(Vec<Split>),
    OverBudget,
    Broken(String),
}

impl From<String> for Setback {
    fn from(cause: String) -> Self {
        Self::Broken(cause)
    }
}

/// A face's boundary on its surface.
#[derive(Debug)]
pub(super) struct Outline {
    pub(super) patch: Patch,
    pub(super) rings: Vec<Ring>,
}

impl Outline {
    /// Nothing if the face has no area. With `may_split`, edges that are too coarse are a setback.
    pub(super) fn of(
        face: &Face,
        context: &Context,
        may_split: bool,
    ) -> Result<Option<Self>, Setback> {
        let mut chains = boundary::chains(face, context.edges)?;
        let coedges = || face.loops.iter().flat_map(|ring| &ring.coedges);
        let tolerances = coedges().map(|coedge| context.body.edges[coedge.edge as usize].tolerance);
        let slack = tolerances.fold(context.body.tolerance, f64::max);
        if chains.is_empty() {
            let patch = Patch::whole(face, slack);
            let is_whole =
                coedges().next().is_none() || (patch.is_closed() && has_seam(face, context));
            return Ok(is_whole.then_some(Self { patch, rings: Vec::new() }));
        }
        let points: Vec<DVec3> = chains.iter().flatten().map(|link| link.point).collect();
        let patch = Patch::bounded(face, &points, slack);
        if patch.reversed {
            chains.iter_mut().for_each(|chain| boundary::reverse(chain));
        }
        let mut rings = ring::trace(face, &patch, &chains, context);
        let is_finite = |corner: &Corner| corner.uv.is_finite() && corner.on_surface.is_finite();
        if !rings.iter().flat_map(|ring| &ring.corners).all(is_finite) {
            return Err(String::from("its surface gives points that are not finite").into());
        }
        if let Some((miss, fault)) = off_surface(&rings, context)
            && miss > 0.25 * context.size
        {
            return Err(fault.into());
        }
        let wishes = if may_split { ring::too_coarse(&rings, &patch, context) } else { Vec::new() };
        if !wishes.is_empty() {
            return Err(Setback::Coarse(wishes));
        }
        rings.retain(|ring| ring.corners.len() >= 3);
        Ok((!rings.is_empty()).then_some(Self { patch, rings }))
    }

    /// A face that is no wider than its edges are far from its surface, as tiny faces are after
    /// compression, is spanned by its boundary alone: the surface is only noise there.
    fn hairline(&self, context: &Context) -> Option<FaceMesh> {
        let [ring] = &self.rings[..] else { return None };
        let miss = ring::noise(&self.rings);
        if self.patch.surface.is_simple()
            || ring.corners.len() > 200
            || miss < 0.02 * context.goal.shortest
        {
            return None;
        }
        let triangles = mend::filled(&ring.corners, [ring.corners.len()].into_iter());
        if area(&ring.corners, &triangles) > 2.0 * miss * perimeter(&self.rings) {
            return None;
        }
        let corners: Vec<Corner> =
            ring.corners.iter().map(|corner| Corner { normal: DVec3::ZERO, ..*corner }).collect();
        let fault = off_surface(&self.rings, context).map(|(_, fault)| fault);
        Some(FaceMesh { fault, ..FaceMesh::new(&corners, triangles, self.patch.reversed) })
    }

    pub(super) fn triangulate(
        self,
        context: &Context,
        may_split: bool,
    ) -> Result<FaceMesh, Setback> {
        if let Some(mesh) = self.hairline(context) {
            return Ok(mesh);
        }
        let patch = &self.patch;
        // Rings that wind round a closed surface may have all of it between them.
        let may_be_strip = !patch.is_closed() && !self.rings.iter().any(Ring::winds);
        if may_be_strip && let Some((corners, triangles)) = strip::between(&self.rings, context) {
            return Ok(FaceMesh::new(&corners, triangles, patch.reversed));
        }
        let mut polygons = layout::polygons(self.rings, patch, &context.goal)?;
        let goal = &context.goal_within(&polygons);
        let bounds = bounds(&polygons);
        let grid = Grid::new(patch, bounds, goal);
        polygons.iter_mut().for_each(|polygon| grid.spread_poles(polygon, patch));
        let inner = grid.inner_points(&polygons, context.budget).ok_or(Setback::OverBudget)?;
        let inner = inner.into_iter().map(|uv| Corner::at(patch, uv)).collect();
        let mesh = Triangulation::new(&polygons, inner, bounds, grid.scale)
            .filter(|mesh| mesh.corners.iter().all(|corner| corner.point.is_finite()));
        let mut mesh = mesh.ok_or_else(|| String::from("its surface has no extent under it"))?;

        let wishes = if may_split { untangling(&mesh, patch, context) } else { Vec::new() };
        if !wishes.is_empty() {
            return Err(Setback::Coarse(wishes));
        }
        let refiner = Refiner { patch, goal, is_smooth: !grid.has_creases };
        let inside = match patch.is_flat() {
            true => mesh.inside(),
            false => refiner.run(&mut mesh, context.budget).ok_or(Setback::OverBudget)?,
        };
        let mut triangles = mesh.triangles(&inside);
        let mut fault = off_surface(&polygons, context).map(|(_, fault)| fault);
        if !mesh.is_faithful || triangles.is_empty() {
            let lengths = polygons.iter().map(|polygon| polygon.corners.len());
            let missing = match triangles.is_empty() {
                true => mend::filled(&mesh.corners, lengths),
                false => mend::missing_triangles(&mesh.corners, lengths, &triangles),
            };
            let (own, added) = (area(&mesh.corners, &triangles), area(&mesh.corners, &missing));
            if added > 0.05 * own
                && added > goal.distance.max(context.body.tolerance) * perimeter(&polygons)
            {
                fault.get_or_insert(
                    "its boundary crosses itself, so its triangles are only rough".into(),
                );
            }
            triangles.extend(missing);
        }
        if grid.has_creases {
            sharpen_creases(&mut mesh.corners, &mut triangles, patch);
        }
        Ok(FaceMesh { fault, ..FaceMesh::new(&mesh.corners, triangles, patch.reversed) })
    }
}

impl FaceMesh {
    fn new(corners: &[Corner], mut triangles: Vec<[u32; 3]>, reversed: bool) -> Self {
        let mut mesh = Self::default();
        let mut renumbered = vec![u32::MAX; corners.len()];
        for triangle in &mut triangles {
            if reversed {
                triangle.swap(1, 2);
            }
            let points = triangle.map(|corner| corners[corner as usize].point);
            for index in triangle {
                let (corner, new) = (&corners[*index as usize], &mut renumbered[*index as usize]);
                if *new == u32::MAX {
                    *new = mesh.positions.len() as u32;
                    let flat = || {
                        (points[1] - points[0]).cross(points[2] - points[0]).normalize_or(DVec3::Z)
                    };
                    let normal = if reversed { -corner.normal } else { corner.normal };
                    mesh.positions.push(corner.point);
                    mesh.normals.push(
                        if normal.length_squared() > 0.5 { normal } else { flat() }
                            .as_vec3()
                            .into(),
                    );
                }
                *index = *new;
            }
        }
        mesh.edges.extend(
            corners.iter().filter_map(|c| c.source).map(|s| (s.edge, s.reversed != reversed)),
        );
        mesh.edges.dedup();
        Self { triangles, ..mesh }
    }

    /// Stands in for a face that failed: its boundary filled flat, which leaves no hole.
    pub(super) fn rough(face: &Face, context: &Context, cause: String) -> Self {
        let chains = boundary::chains(face, context.edges).unwrap_or_default();
        let origin = chains.first().map_or(DVec3::ZERO, |chain| chain[0].point);
        let doubled_area = |chain: &Vec<Link>| -> DVec3 {
            chain
                .windows(2)
                .map(|pair| (pair[0].point - origin).cross(pair[1].point - origin))
                .sum()
        };
        let normal: DVec3 = chains.iter().map(doubled_area).sum();
        let frame = Frame::new(origin.into(), normal.into(), [1.0, 0.0, 0.0]);
        let flat = Face::new(Surface::Plane { frame }.into(), false, face.loops.clone());
        let outline = Outline::of(&flat, context, false).ok().flatten();
        let mesh = outline
            .and_then(|outline| outline.triangulate(context, false).ok())
            .unwrap_or_else(|| {
                let corner = |&Link { point, source }: &Link| Corner {
                    uv: DVec2::ZERO,
                    point,
                    on_surface: point,
                    normal: DVec3::ZERO,
                    source,
                    idle_axis: None,
                };
                let corners: Vec<Corner> = chains.iter().flatten().map(corner).collect();
                Self::new(&corners, mend::filled(&corners, chains.iter().map(Vec::len)), false)
            });
        let result = if mesh.triangles.is_empty() {
            "it is left out"
        } else {
            "its boundary is filled flat"
        };
        Self { fault: Some(format!("{cause}; {result}")), ..mesh }
    }

    pub(super) fn flip(&mut self) {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        self.normals.iter_mut().for_each(|normal| *normal = normal.map(|x| -x));
        self.edges.iter_mut().for_each(|(_, is_against)| *is_against ^= true);
    }
}

/// Whether some edge of a face has a length: a face of only a seam is all of its surface.
fn has_seam(face: &Face, context: &Context) -> bool {
    let coedges = face.loops.iter().flat_map(|ring| &ring.coedges);
    let mut lines = coedges.filter_map(|coedge| context.edges[coedge.edge as usize].as_ref().ok());
    lines.clone().all(|line| line.segment_length(0) == 0.0)
        || lines.any(|line| line.samples.len() > 2)
}

pub(super) fn bounds(polygons: &[Ring]) -> [DVec2; 2] {
    let merge = |[low, high]: [DVec2; 2], [a, b]: [DVec2; 2]| [low.min(a), high.max(b)];
    polygons.iter().map(Ring::bounds).fold([DVec2::INFINITY, DVec2::NEG_INFINITY], merge)
}

/// The splits that may undo crossings. Of two chords that cross, the longer strays further.
fn untangling(mesh: &Triangulation, patch: &Patch, context: &Context) -> Vec<Split> {
    let of_crossing = |crossed: &Vec<u32>| {
        let sources = crossed.iter().filter_map(|&corner| mesh.corners[corner as usize].source);
        let splits = sources.filter_map(|source| context.split(source, 2, patch));
        cheapest(splits, |split| match &context.edges[split.edge as usize] {
            Ok(line) => {
                -line.segment_length(split.segment) * if line.is_straight() { 0.01 } else { 1.0 }
            }
            Err(_) => 0.0,
        })
    };
    mesh.crossings.iter().filter_map(of_crossing).collect()
}

/// The distance and a message, if the boundary is too far from the surface to be trusted.
fn off_surface(polygons: &[Ring], context: &Context) -> Option<(f64, String)> {
    let corners = polygons.iter().flat_map(|polygon| &polygon.corners);
    let excess = |corner: &Corner| {
        corner.point.distance(corner.on_surface) - 10.0 * context.slack_of(corner.source)
    };
    let worst = corners.map(excess).fold(0.0, f64::max);
    let is_far = worst > (0.002 * context.size).max(0.01 * perimeter(polygons));
    is_far.then(|| {
        (worst, format!("its edges lie {:.3e} from its surface", worst * context.body.scale))
    })
}

fn perimeter(polygons: &[Ring]) -> f64 {
    let pairs = polygons.iter().flat_map(|polygon| polygon.corners.windows(2));
    pairs.map(|pair| pair[0].point.distance(pair[1].point)).sum()
}

fn area(corners: &[Corner], triangles: &[[u32; 3]]) -> f64 {
    let points =
        triangles.iter().map(|triangle| triangle.map(|corner| corners[corner as usize].point));
    points.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

/// Gives a triangle its own corner wherever the normal on its side of a crease differs.
fn sharpen_creases(corners: &mut Vec<Corner>, triangles: &mut [[u32; 3]], patch: &Patch) {
    for triangle in triangles {
        let centre =
            triangle.iter().map(|&corner| corners[corner as usize].uv).sum::<DVec2>() / 3.0;
        for index in triangle {
            let corner = corners[*index as usize];
            let normal = patch.point_and_normal(corner.uv.lerp(centre, 1e-4)).1;
            if normal.distance(corner.normal) > 0.02 {
                *index = corners.len() as u32;
                corners.push(Corner { normal, source: None, ..corner });
            }
        }
    }
}
