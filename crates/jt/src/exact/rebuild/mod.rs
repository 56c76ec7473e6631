//! A solid from a closed mesh and the analytic surface under each of its faces.
//!
//! LWPA stores no edges. The mesh tells which faces meet and roughly where, and the surfaces then
//! give each vertex and curve exactly.

mod geometry;

use std::sync::Arc;

use facetry_base::{DisjointSets, Job, Result, invalid};
use facetry_brep::{Body, BodyKind, Coedge, Edge, Face, Fineness, Loop, Shell, Surface, Vertex};
use facetry_scene::Bounds;
use foldhash::HashMap;
use glam::DVec3;

use self::geometry::Fitter;

/// How far the area of a face may be from that of its triangles, which can be very coarse.
const AREA_SLACK: f64 = 0.25;

/// A triangle with the number of its face.
pub(super) type Facet = ([DVec3; 3], usize);

/// Triangle `side / 3` has it, and it starts at that triangle's corner `side % 3`.
type Side = usize;

/// A closed mesh in which equal positions are one point.
struct Skin {
    points: Vec<DVec3>,
    /// For each side, the point where it starts.
    starts: Vec<usize>,
    /// For each side, the one that runs against it.
    twins: Vec<Side>,
    /// For each triangle, the place of its face in the body.
    faces: Vec<usize>,
}

/// The solid that the facets show. Their corners lie within `reach` of their surfaces.
///
/// It fails unless the solid, tessellated, matches the facets face by face.
pub(super) fn solid(
    facets: &[Facet],
    surfaces: &HashMap<usize, Arc<Surface>>,
    reach: f64,
    job: &Job,
) -> Result<Body> {
    let mut body = Body::new(BodyKind::Solid);
    let skin = Skin::new(facets, surfaces, &mut body)?;
    let areas = skin.orient_faces(&mut body);
    skin.add_loops(&mut body, reach, job)?;
    skin.add_shells(&mut body)?;
    compare(&body, &areas, job).map(|()| body)
}

impl Skin {
    /// Also gives the body its faces, still without loops.
    fn new(
        facets: &[Facet],
        surfaces: &HashMap<usize, Arc<Surface>>,
        body: &mut Body,
    ) -> Result<Self> {
        let (mut points, mut starts, mut faces) = (Vec::new(), Vec::new(), Vec::new());
        let (mut numbers, mut places) = (HashMap::default(), HashMap::default());
        for &(corners, id) in facets {
            let [a, b, c] = corners.map(|point| {
                *numbers.entry((point + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
                    points.push(point);
                    points.len() - 1
                })
            });
            if a == b || b == c || c == a {
                continue;
            }
            let surface = surfaces.get(&id).ok_or_else(|| invalid!("face {id} has no surface"))?;
            starts.extend([a, b, c]);
            faces.push(*places.entry(id).or_insert_with(|| {
                let mut face = Face::new(surface.clone(), false, Vec::new());
                face.id = id as u32;
                body.add_face(face) as usize
            }));
        }
        let ends = |side: Side| [starts[side], starts[following(side)]];
        let sides: HashMap<_, _> = (0..starts.len()).map(|side| (ends(side), side)).collect();
        let twin = |side: Side| sides.get(&[ends(side)[1], ends(side)[0]]).copied();
        let twins = (0..starts.len()).map(twin).collect::<Option<Vec<_>>>();
        match twins.filter(|twins| !twins.is_empty() && sides.len() == twins.len()) {
            Some(twins) => Ok(Self { points, starts, twins, faces }),
            None => Err(invalid!("its mesh is not closed")),
        }
    }

    fn triangles(&self) -> impl Iterator<Item = ([DVec3; 3], usize)> {
        let corners = self.starts.as_chunks().0.iter().map(|it| it.map(|at| self.points[at]));
        corners.zip(self.faces.iter().copied())
    }

    /// The face of a side, and the one beyond it.
    fn beside(&self, side: Side) -> [usize; 2] {
        [side, self.twins[side]].map(|side| self.faces[side / 3])
    }

    fn is_border(&self, side: Side) -> bool {
        let [own, other] = self.beside(side);
        own != other
    }

    /// The side that goes on along the border of the same face.
    fn along_border(&self, side: Side) -> Side {
        let mut next = following(side);
        while !self.is_border(next) {
            next = following(self.twins[next]);
        }
        next
    }

    /// Turns each face the way of its triangles, and gives their areas.
    fn orient_faces(&self, body: &mut Body) -> Vec<f64> {
        let (mut areas, mut votes) = (vec![0.0; body.faces.len()], vec![0.0; body.faces.len()]);
        for ([a, b, c], face) in self.triangles() {
            let (surface, across) = (&body.faces[face].surface, (b - a).cross(c - a));
            let foot = surface.closest(((a + b + c) / 3.0).into(), None);
            votes[face] += across.dot(surface.normal(foot).into());
            areas[face] += across.length() / 2.0;
        }
        body.faces.iter_mut().zip(votes).for_each(|(face, vote)| face.reversed = vote < 0.0);
        areas
    }

    fn add_loops(&self, body: &mut Body, reach: f64, job: &Job) -> Result<()> {
        let borders = || (0..self.starts.len()).filter(|&side| self.is_border(side));
        // For each point, the face of each piece of border that leaves it.
        let mut meeting: Vec<Vec<Arc<Surface>>> = vec![Vec::new(); self.points.len()];
        for side in borders() {
            meeting[self.starts[side]].push(body.faces[self.faces[side / 3]].surface.clone());
        }
        let is_corner = |side: &Side| meeting[self.starts[*side]].len() > 2;
        let size = self.points.iter().map(DVec3::to_array).collect::<Bounds>().diagonal();
        let mut fitter = Fitter::new(size, reach);
        let (mut vertices, mut edge_of) = (HashMap::default(), HashMap::default());
        let mut is_done = vec![false; self.starts.len()];

        for first in borders() {
            job.advance(0)?;
            let (mut sides, mut side) = (Vec::new(), first);
            while !std::mem::replace(&mut is_done[side], true) {
                sides.push(side);
                side = self.along_border(side);
            }
            let start = sides.iter().position(is_corner).unwrap_or(0);
            sides.rotate_left(start);
            let mut coedges = Vec::new();
            for run in sides.chunk_by(|_, next| !is_corner(next)) {
                if let Some(&edge) = edge_of.get(&self.twins[run[0]]) {
                    coedges.push(Coedge::new(edge, true));
                    continue;
                }
                let ends = [run[0], following(run[run.len() - 1])].map(|side| {
                    let at = self.starts[side];
                    *vertices.entry(at).or_insert_with(|| {
                        let point = fitter.vertex(self.points[at], &meeting[at]);
                        body.add_vertex(Vertex::new(point.into()))
                    })
                });
                let [start, end] = ends.map(|end| body.vertices[end as usize].point.into());
                let inner = run[1..].iter().map(|&side| self.points[self.starts[side]]);
                let rough: Vec<DVec3> = [start].into_iter().chain(inner).chain([end]).collect();
                let surfaces = self.beside(run[0]).map(|face| body.faces[face].surface.clone());
                let mut edge = Edge::new(Some(fitter.curve(&rough, surfaces)?), Some(ends));
                edge.id = body.edges.len() as u32;
                let edge = body.add_edge(edge);
                edge_of.extend(run.iter().map(|&side| (side, edge)));
                coedges.push(Coedge::new(edge, false));
            }
            if !coedges.is_empty() {
                body.faces[self.faces[first / 3]].loops.push(Loop::new(coedges));
            }
        }
        body.tolerance = fitter.tolerance()?;
        Ok(())
    }

    /// A shell that faces inward is a cavity, of the smallest shell whose box holds it.
    fn add_shells(&self, body: &mut Body) -> Result<()> {
        let mut sets = DisjointSets::new(body.faces.len());
        (0..self.starts.len()).map(|side| self.beside(side)).for_each(|[a, b]| sets.join(a, b));
        let (mut places, mut shell_of) = (HashMap::default(), Vec::new());
        for face in 0..body.faces.len() {
            let shell = *places.entry(sets.first(face)).or_insert_with(|| {
                body.shells.push(Shell::new(Vec::new(), true));
                body.shells.len() - 1
            });
            body.shells[shell].faces.push(face as u32);
            shell_of.push(shell);
        }
        let mut measures = vec![(0.0, Bounds::EMPTY); body.shells.len()];
        for (corners, face) in self.triangles() {
            let (volume, bounds) = &mut measures[shell_of[face]];
            let [a, b, c] = corners.map(|corner| corner - self.points[0]);
            *volume += a.dot(b.cross(c));
            corners.into_iter().for_each(|corner| bounds.add(corner.into()));
        }
        for (shell, (_, own)) in body.shells.iter_mut().zip(&measures).filter(|it| it.1.0 < 0.0) {
            let holds = |around: &Bounds| {
                (0..3).all(|i| around.min[i] <= own.min[i] && own.max[i] <= around.max[i])
            };
            let around = (0..).zip(&measures).filter(|(_, it)| it.0 > 0.0 && holds(&it.1));
            let outer = around.min_by(|a, b| a.1.0.total_cmp(&b.1.0));
            shell.void_of = Some(outer.ok_or_else(|| invalid!("its mesh faces inward"))?.0);
        }
        Ok(())
    }
}

/// The next side of the same triangle.
fn following(side: Side) -> Side {
    side - side % 3 + (side + 1) % 3
}

fn compare(body: &Body, wanted: &[f64], job: &Job) -> Result<()> {
    let mesh = body.tessellate(&Fineness::default(), job)?;
    if let Some(failure) = mesh.failures.first() {
        return Err(invalid!("{}", failure.message));
    }
    let mut areas = vec![0.0; wanted.len()];
    for (triangle, &face) in mesh.triangles.iter().zip(&mesh.faces) {
        let [a, b, c] = triangle.map(|corner| DVec3::from(mesh.positions[corner as usize]));
        areas[face as usize] += (b - a).cross(c - a).length() / 2.0;
    }
    let least = 1e-4 * wanted.iter().sum::<f64>();
    let fits = |face: &usize| {
        (areas[*face] - wanted[*face]).abs() <= AREA_SLACK * areas[*face].max(wanted[*face]) + least
    };
    match (0..wanted.len()).find(|face| !fits(face)) {
        Some(face) => Err(invalid!("face {} does not match its mesh", body.faces[face].id)),
        None => Ok(()),
    }
}
