//! The writer's side of the walk (8.8.9.1 and 8.8.9.2): the order of triangles, and their points.

use std::hint::select_unpredictable;

use glam::{DVec3, IVec3};

use super::twins::{NONE, find_twins, next, previous};
use crate::from_scene::batch::Batch;
use crate::mesh::compressed::exact::PointFrame;
use crate::mesh::compressed::front::{Front, Gate, LEFT, RIGHT};
use crate::record::CompressedMesh;

/// A triangle as the reader will meet it.
pub(super) struct Step {
    /// The batch's corners, in the reader's order.
    pub(super) corners: [u32; 3],
    /// The points of those corners, as the reader numbers them.
    pub(super) points: [u32; 3],
    /// Whether that order is counter-clockwise.
    pub(super) is_flipped: bool,
}

pub(super) struct Walk<'a> {
    batch: &'a Batch,
    mesh: &'a mut CompressedMesh,
    /// For the edge from each corner to the next, the corner that starts its opposite.
    twins: Vec<u32>,
    /// The reader's point for each corner.
    point_of: Vec<u32>,
    is_done: Vec<bool>,
    front: Front,
    /// For each edge that is a gate: the corner that starts it, and the step that opened it.
    gates: Vec<(u32, u32)>,
    /// The points where the reader will put them.
    pub(super) places: Vec<DVec3>,
    pub(super) steps: Vec<Step>,
}

/// Whether every reader will agree on which way a triangle faces.
fn has_area([a, b, c]: [DVec3; 3]) -> bool {
    let squares = DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a));
    let (shortest, longest) = (squares.min_element(), squares.max_element());
    let doubled_area_squared = (b - a).cross(c - a).length_squared();
    // Lengths below 2^-23 have no direction (11.3).
    shortest > 1e-13 && doubled_area_squared > 1e-12 * longest * longest
}

/// A corner's point: an earlier one, or the steps to a new one; and where it will lie.
#[derive(Clone, Copy)]
struct Placed {
    steps: Option<IVec3>,
    place: DVec3,
}

impl<'a> Walk<'a> {
    /// Fills the arrays of points, references and edges of a mesh that has its tolerance and origin.
    pub(super) fn run(batch: &'a Batch, mesh: &'a mut CompressedMesh) -> Self {
        let (corners, triangles) = (batch.points.len(), batch.faces.len());
        let mut walk = Self {
            batch,
            mesh,
            twins: find_twins(&batch.points, batch.places.len()),
            point_of: vec![NONE; corners],
            is_done: vec![false; triangles],
            front: Front::with_capacity(triangles, batch.places.len()),
            gates: Vec::with_capacity(triangles + batch.places.len()),
            places: Vec::with_capacity(batch.places.len()),
            steps: Vec::with_capacity(triangles),
        };
        for triangle in 0..triangles {
            if !walk.is_done[triangle] {
                walk.start(3 * triangle as u32);
            }
            while let Some(gate) = walk.front.next_gate() {
                let (corner, step) = walk.gates[gate.edge as usize];
                if !walk.enter(gate, walk.twins[corner as usize]) {
                    // The reader must never have had this gate.
                    let is_right = corner == walk.steps[step as usize].corners[2];
                    let side = if is_right { RIGHT } else { LEFT };
                    walk.mesh.edge_status[step as usize] &= !side;
                }
            }
        }
        walk
    }

    /// The triangles that could not be taken, and the batch's points where the reader has them.
    pub(super) fn left_over(&self) -> Option<(Vec<u32>, Vec<DVec3>)> {
        let triangles: Vec<u32> =
            (0..).zip(&self.is_done).filter(|it| !it.1).map(|it| it.0).collect();
        (!triangles.is_empty()).then(|| {
            let mut places = self.batch.places.clone();
            for (&own, &point) in self.batch.points.iter().zip(&self.point_of) {
                if point != NONE {
                    places[own as usize] = self.places[point as usize];
                }
            }
            (triangles, places)
        })
    }

    /// Rounds a corner's point in a frame, unless it is known and `may_refer`. Fails if it would be
    /// too far off.
    ///
    /// Acrobat is reported to refuse a third triangle on an edge, so that gets a point of its own.
    #[inline]
    fn place(
        &self,
        (corner, may_refer): (u32, bool),
        frame: impl FnOnce() -> PointFrame,
        is_turned: bool,
    ) -> Option<Placed> {
        if let Some(&place) = self.places.get(self.point_of[corner as usize] as usize)
            && may_refer
        {
            return Some(Placed { steps: None, place });
        }
        let (frame, tolerance) = (frame(), self.mesh.tolerance);
        let wanted = self.batch.places[self.batch.points[corner as usize] as usize];
        let ([x, y, z], away) = (frame.axes, wanted - frame.origin);
        let along = DVec3::new(x.dot(away), y.dot(away), z.dot(away));
        let steps = (along * tolerance.recip() + along.signum() * 0.5).as_ivec3();
        let offset = steps.as_dvec3() * tolerance;
        let place = if is_turned { frame.point(offset) } else { frame.origin + offset };
        (place.distance_squared(wanted) <= tolerance * tolerance)
            .then_some(Placed { steps: Some(steps), place })
    }

    /// Writes a corner's point, and gives its number.
    #[inline]
    fn commit(&mut self, corner: u32, placed: Placed) -> u32 {
        self.mesh.is_reference.push(placed.steps.is_none());
        let Some(steps) = placed.steps else {
            self.mesh.references.push(self.point_of[corner as usize]);
            return self.point_of[corner as usize];
        };
        let point = self.places.len() as u32;
        self.mesh.points.extend(steps.to_array());
        self.places.push(placed.place);
        self.front.make_room(self.places.len());
        if self.point_of[corner as usize] != NONE {
            return point;
        }
        // Only the corners that edges join share the point, so that every point is manifold.
        let mut around = corner;
        while around != NONE && self.point_of[around as usize] != point {
            self.point_of[around as usize] = point;
            around = self.twins[previous(around) as usize];
        }
        let mut twin = if around == NONE { self.twins[corner as usize] } else { NONE };
        while twin != NONE {
            self.point_of[next(twin) as usize] = point;
            twin = self.twins[next(twin) as usize];
        }
        point
    }

    /// Starts a patch, unless the triangle would have no area.
    fn start(&mut self, first: u32) -> Option<()> {
        let at = |origin| move || PointFrame { origin, axes: DVec3::AXES };
        let [p0, p1, p2] = [0, 1, 2].map(|corner| self.point_of[first as usize + corner]);
        let may_refer = [[p0, p1], [p1, p2], [p2, p0]].into_iter().all(|it| self.front.takes(it));
        let a = self.place(
            (first, may_refer),
            at(DVec3::from(self.mesh.origin.map(f64::from))),
            false,
        )?;
        let b = self.place((first + 1, may_refer), at(a.place), false)?;
        let c = self.place((first + 2, may_refer), at((a.place + b.place) * 0.5), false)?;
        let own = &self.batch.points[first as usize..][..3];
        let is_collapsed = own[0] == own[1] || own[1] == own[2] || own[2] == own[0];
        if is_collapsed || !has_area([a.place, b.place, c.place]) {
            return None;
        }
        let [p0, p1, p2] =
            [(0, a), (1, b), (2, c)].map(|(at, placed)| self.commit(first + at, placed));
        let is_flipped = p0 < p1;
        let points = [p0.min(p1), p0.max(p1), p2];
        self.front.start(points, is_flipped);
        self.leave(first, points, is_flipped);
        Some(())
    }

    /// Goes through a gate into the triangle in which `edge` starts that edge.
    #[inline]
    fn enter(&mut self, gate: Gate, edge: u32) -> bool {
        if self.is_done[edge as usize / 3] {
            return false;
        }
        let at = |point: u32| self.places[point as usize];
        let [a, b, far] = [at(gate.ends[0]), at(gate.ends[1]), at(gate.far)];
        let ([low, high], known) = (gate.ends, self.point_of[previous(edge) as usize]);
        let (from, to) = select_unpredictable(gate.is_flipped, (low, high), (high, low));
        let may_refer =
            known != NONE && self.front.takes([to, known]) && self.front.takes([known, from]);
        let placed = self.place((previous(edge), may_refer), || PointFrame::new(a, b, far), true);
        let Some(placed) = placed.filter(|placed| has_area([a, b, placed.place])) else {
            return false;
        };
        let third = self.commit(previous(edge), placed);
        self.front.pass(gate, gate.is_flipped);
        self.leave(edge, [low, high, third], gate.is_flipped);
        true
    }

    /// Records the triangle whose first edge starts at corner `edge`, and opens its two others.
    #[inline]
    fn leave(&mut self, edge: u32, points: [u32; 3], is_flipped: bool) {
        self.is_done[edge as usize / 3] = true;
        let sides = [(RIGHT, previous(edge)), (LEFT, next(edge))];
        let is_open = |corner: u32| {
            self.is_done.get(self.twins[corner as usize] as usize / 3) == Some(&false)
        };
        let mut status = sides.iter().map(|&(side, corner)| side * u8::from(is_open(corner))).sum();
        let numbers = self.front.leave(points, [is_flipped, false], status);
        for ((side, corner), number) in sides.into_iter().zip(numbers) {
            // Another than its twin may have filled the edge, and nanoPRC would not pass it over.
            status &= !(side * u8::from(self.front.is_full(number)));
            if number as usize >= self.gates.len() {
                self.gates.resize(number as usize, (NONE, 0));
                self.gates.push((corner, self.steps.len() as u32));
            }
        }
        self.mesh.edge_status.push(status);
        let (first, second) =
            select_unpredictable(is_flipped, (edge, next(edge)), (next(edge), edge));
        self.steps.push(Step { corners: [first, second, previous(edge)], points, is_flipped });
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use facetry_scene::{Mesh, Primitive};
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::from_scene::batch::Member;
    use crate::record::Index;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn no_edge_gets_a_third_triangle_or_is_left_when_full(
            corners in vec([0..4u32, 0..8, 0..40], 1..200),
        ) {
            let places = (0..40).map(|at| at as f32).map(|x| [x, x * x, x.sin()]).collect();
            let mesh = Mesh::new(Primitive::Triangles, places, corners.concat());
            let batch = Batch::new(&[Member { mesh: &mesh, style: Index::NONE, tint: [1.0; 4] }]);
            let mut stored = CompressedMesh { tolerance: 0.001, ..Default::default() };
            let mut sides = HashSet::new();
            let steps = Walk::run(&batch, &mut stored).steps;
            for (step, status) in steps.into_iter().zip(stored.edge_status) {
                let [a, b, c] = step.points;
                let (a, b) = if step.is_flipped { (a, b) } else { (b, a) };
                prop_assert!([(a, b), (b, c), (c, a)].into_iter().all(|side| sides.insert(side)));
                prop_assert!(status & RIGHT == 0 || !sides.contains(&(a, c)));
                prop_assert!(status & LEFT == 0 || !sides.contains(&(c, b)));
            }
        }
    }
}
