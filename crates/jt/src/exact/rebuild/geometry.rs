//! The exact points and curves where analytic surfaces meet, near to those of a mesh.

use std::f64::consts::TAU;
use std::sync::Arc;

use facetry_base::{Result, invalid};
use facetry_brep::{Curve, Frame, Intersection, Spacing, Span, Surface};
use glam::{DMat3, DVec3};

use crate::exact::analytic::{circle_through, distance};

/// What lies within this share of the body's size from a surface is on it.
const EXACT: f64 = 1e-7;
/// Surfaces whose normals differ by a smaller sine may touch, as a fillet does its neighbours.
const TOUCHING: f64 = 0.05;
const MOST_STEPS: usize = 12;
/// Keeps a point where it is along directions that nothing fixes.
const DAMPING: f64 = 1e-9;

pub(super) struct Fitter {
    size: f64,
    /// How far a point of the mesh may be from its true place.
    reach: f64,
    /// The furthest that a point so far stayed from one of its surfaces.
    gap: f64,
}

impl Fitter {
    pub(super) fn new(size: f64, reach: f64) -> Self {
        Self { size, reach, gap: 0.0 }
    }

    /// That of a body made of all that was fitted.
    pub(super) fn tolerance(&self) -> Result<f64> {
        match self.gap <= self.reach {
            true => Ok(self.gap.max(EXACT * self.size)),
            false => Err(invalid!("its mesh lies off its surfaces")),
        }
    }

    /// The point of all the surfaces that a point of the mesh stands for, or else that point.
    pub(super) fn vertex(&mut self, rough: DVec3, surfaces: &[Arc<Surface>]) -> DVec3 {
        let point = self.settle(rough, surfaces, self.reach).unwrap_or(rough);
        self.gap = self.gap.max(gap(point, surfaces));
        point
    }

    /// The curve on both surfaces along a polyline whose ends are vertices.
    pub(super) fn curve(&mut self, rough: &[DVec3], surfaces: [Arc<Surface>; 2]) -> Result<Span> {
        let mut chart = vec![rough[0]];
        for (place, &next) in rough.iter().enumerate().skip(1) {
            let from = chart[chart.len() - 1];
            let to = if place + 1 == rough.len() { next } else { self.vertex(next, &surfaces) };
            // A single segment may stand for an arc.
            chart.extend(self.settle(from.midpoint(to), &surfaces, from.distance(to) / 2.0));
            chart.push(to);
        }
        let ends = [chart[0], chart[chart.len() - 1]].map(|end| gap(end, &surfaces));
        let slack = EXACT * self.size + ends[0].max(ends[1]);
        let fits = |(curve, end): &(Curve, f64)| {
            let steps = 2 * chart.len() + 1;
            let at = |step: usize| curve.point(end * step as f64 / steps as f64).into();
            let miss = |point: &DVec3| {
                point.distance(curve.point(curve.closest(point.to_array(), None)).into())
            };
            (1..steps).all(|step| gap(at(step), &surfaces) <= slack)
                && chart.iter().all(|point| miss(point) <= self.reach)
        };
        let simple = line(&chart).filter(fits).or_else(|| circle(&chart, self.size).filter(fits));
        if let Some((curve, end)) = simple {
            return Ok(Span::new(Arc::new(curve), Some([0.0, end]), false));
        }
        let chart = chart.into_iter().map(Into::into).collect();
        let curve = Intersection::new(surfaces, chart, Spacing::Chords { start: 0.0, scale: 1.0 })?;
        Ok(Span::new(Arc::new(Curve::Intersection(curve)), None, false))
    }

    /// The nearest point of all the surfaces, if there is one within `reach`.
    ///
    /// Distances alone leave a point loose where two surfaces touch, so there their normals are
    /// made to agree as well. That fails for those that only cross at a shallow angle.
    fn settle(&self, rough: DVec3, surfaces: &[Arc<Surface>], reach: f64) -> Option<DVec3> {
        let normals: Vec<DVec3> = surfaces.iter().map(|surface| foot(surface, rough).1).collect();
        // Where very many faces meet, a few pairs of them fix the point.
        let pairs = (0..surfaces.len().min(8)).flat_map(|a| (0..a).map(move |b| [a, b]));
        let touching: Vec<[&Surface; 2]> = pairs
            .filter(|&[a, b]| normals[a].cross(normals[b]).length() < TOUCHING)
            .map(|pair| pair.map(|place| &*surfaces[place]))
            .collect();
        let attempt = |touching: &[[&Surface; 2]]| {
            let point = self.solve(rough, surfaces, touching);
            let is_found = gap(point, surfaces) <= EXACT * self.size
                && touching.iter().all(|&pair| tilt(pair, point).length() < 1e-6);
            (is_found && point.distance(rough) <= reach).then_some(point)
        };
        attempt(&touching).or_else(|| if touching.is_empty() { None } else { attempt(&[]) })
    }

    /// The method of Gauss and Newton, on the distances and on the tilts between touching pairs.
    fn solve(
        &self,
        mut point: DVec3,
        surfaces: &[Arc<Surface>],
        touching: &[[&Surface; 2]],
    ) -> DVec3 {
        let (lever, nudge) = (0.01 * self.size, 1e-6 * self.size);
        for _ in 0..MOST_STEPS {
            let (mut stiffness, mut force) = (DMat3::IDENTITY * DAMPING, DVec3::ZERO);
            let mut add = |slope: DVec3, miss: f64| {
                stiffness += DMat3::from_cols(slope * slope.x, slope * slope.y, slope * slope.z);
                force -= slope * miss;
            };
            for (at, normal) in surfaces.iter().map(|surface| foot(surface, point)) {
                add(normal, (point - at).dot(normal));
            }
            for &pair in touching {
                let [x, y, z] = DVec3::AXES.map(|axis| {
                    let [before, after] = [-nudge, nudge].map(|by| tilt(pair, point + axis * by));
                    (after - before) * (lever / (2.0 * nudge))
                });
                let (slopes, miss) = (DMat3::from_cols(x, y, z), tilt(pair, point) * lever);
                (0..3).for_each(|row| add(slopes.row(row), miss[row]));
            }
            let step = solved(stiffness, force);
            point += step;
            if step.length() < 1e-13 * self.size {
                break;
            }
        }
        point
    }
}

/// Solves a symmetric, positive system by elimination. Its inverse would drown in rounding.
fn solved(matrix: DMat3, mut force: DVec3) -> DVec3 {
    let mut rows = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
    for (pivot, below) in [(0, 1), (0, 2), (1, 2)] {
        let share = rows[below][pivot] / rows[pivot][pivot];
        rows[below] -= rows[pivot] * share;
        force[below] -= force[pivot] * share;
    }
    let mut found = DVec3::ZERO;
    for row in [2, 1, 0] {
        found[row] = (force[row] - rows[row].dot(found)) / rows[row][row];
    }
    found
}

/// The nearest point of a surface, and the normal there.
fn foot(surface: &Surface, point: DVec3) -> (DVec3, DVec3) {
    let uv = surface.closest(point.into(), None);
    (surface.point(uv).into(), surface.normal(uv).into())
}

fn tilt([first, second]: [&Surface; 2], point: DVec3) -> DVec3 {
    foot(first, point).1.cross(foot(second, point).1)
}

/// How far a point is from the furthest of some surfaces; infinite if that is not a number.
fn gap(point: DVec3, surfaces: &[Arc<Surface>]) -> f64 {
    let gaps = surfaces.iter().map(|surface| distance(surface, point.into()).min(f64::INFINITY));
    gaps.fold(0.0, f64::max)
}

/// The line from the first point to the last, and the parameter at the last.
fn line(points: &[DVec3]) -> Option<(Curve, f64)> {
    let (direction, length) = (points[points.len() - 1] - points[0]).normalize_and_length();
    let line = Curve::Line { origin: points[0].into(), direction: direction.into() };
    (length > 0.0).then_some((line, length))
}

/// The same for a circle through a point between them, or through two if the ends meet.
fn circle(points: &[DVec3], size: f64) -> Option<(Curve, f64)> {
    let last = points.len() - 1;
    let is_ring = points[0] == points[last];
    let places = if is_ring { [0, last / 3, 2 * last / 3] } else { [0, last / 2, last] };
    let (centre, axis) = circle_through(places.map(|place| points[place]), size)?;
    let (start, end) = (points[0] - centre, points[last] - centre);
    let turn = start.cross(end).dot(axis).atan2(start.dot(end)).rem_euclid(TAU);
    let frame = Frame::new(centre.into(), axis.into(), start.into());
    Some((Curve::Circle { frame, radius: start.length() }, if is_ring { TAU } else { turn }))
}
