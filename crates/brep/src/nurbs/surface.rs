//! B-spline surfaces.

use std::sync::OnceLock;

use facetry_base::Result;
use glam::{DVec2, DVec3, DVec4};

use super::knots::MAX_DEGREE;
use super::{CLOSURE, Knots, LOW_ORDER, check_controls, extent};
use crate::Point;
use crate::range::{lerp, wrap};
use crate::surface::{Jet, Seed};

/// A B-spline surface. Where opposite sides meet it counts as closed, and that parameter wraps.
#[derive(Debug, Clone)]
pub struct NurbsSurface {
    knots: [Knots; 2],
    points: Vec<Point>,
    weights: Vec<f64>,
    closed: [bool; 2],
    pub(crate) seeds: OnceLock<Vec<Seed>>,
}

impl NurbsSurface {
    /// A surface from the knots of u and v, and control points in which **v varies fastest**.
    ///
    /// The points are not multiplied by their weights. `weights` is empty if it is not rational.
    pub fn new(knots: [Knots; 2], points: Vec<Point>, weights: Vec<f64>) -> Result<Self> {
        let wanted = knots[0].control_count().saturating_mul(knots[1].control_count());
        check_controls(&points, &weights, wanted)?;
        let mut surface =
            Self { knots, points, weights, closed: [false; 2], seeds: OnceLock::new() };
        let gap = CLOSURE * extent(&surface.points);
        surface.closed = [0, 1].map(|axis| surface.sides_meet(axis, gap));
        Ok(surface)
    }

    /// The degrees and knots of u and v.
    pub fn knots(&self) -> &[Knots; 2] {
        &self.knots
    }

    /// The control points, v varying fastest.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The weight of each control point, or nothing.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Whether its opposite sides meet, in u and in v.
    pub fn is_closed(&self) -> [bool; 2] {
        self.closed
    }

    fn sides_meet(&self, axis: usize, gap: f64) -> bool {
        let at = |along: f64, across: f64| {
            let mut uv = DVec2::splat(lerp(self.knots[1 - axis].domain(), across));
            uv[axis] = lerp(self.knots[axis].domain(), along);
            self.jet(uv).point
        };
        [0.43, 0.0, 0.21, 0.77, 1.0].iter().all(|&s| at(0.0, s).distance(at(1.0, s)) < gap)
            && at(0.0, 0.43).distance(at(0.5, 0.43)) > 100.0 * gap
    }

    pub(crate) fn jet(&self, mut uv: DVec2) -> Jet {
        for axis in (0..2).filter(|&axis| self.closed[axis]) {
            uv[axis] = wrap(uv[axis], self.knots[axis].domain());
        }
        match self.knots.each_ref().map(Knots::degree) {
            [3, 3] if self.weights.is_empty() => self.plain_sum::<4, 4>(uv),
            [1, 3] if self.weights.is_empty() => self.plain_sum::<2, 4>(uv),
            [3, 1] if self.weights.is_empty() => self.plain_sum::<4, 2>(uv),
            [..LOW_ORDER, ..LOW_ORDER] => self.sum::<LOW_ORDER>(uv),
            _ => self.sum::<{ MAX_DEGREE + 1 }>(uv),
        }
    }

    /// For the orders `U` and `V` and no weights, which most surfaces have, the loops unroll.
    fn plain_sum<const U: usize, const V: usize>(&self, uv: DVec2) -> Jet {
        let [u_knots, v_knots] = &self.knots;
        let [mut u_values, mut u_slopes, mut v_values, mut v_slopes] = [[0.0; 4]; 4];
        let first_row = u_knots.basis(uv.x, &mut u_values, &mut u_slopes);
        let first_column = v_knots.basis(uv.y, &mut v_values, &mut v_slopes);
        let [mut point, mut du, mut dv] = [DVec3::ZERO; 3];
        for row in 0..U {
            let start = (first_row + row) * v_knots.control_count() + first_column;
            let (mut value, mut slope) = (DVec3::ZERO, DVec3::ZERO);
            for (column, &control) in self.points[start..start + V].iter().enumerate() {
                value += DVec3::from(control) * v_values[column];
                slope += DVec3::from(control) * v_slopes[column];
            }
            point += value * u_values[row];
            du += value * u_slopes[row];
            dv += slope * u_values[row];
        }
        Jet { point, du, dv }
    }

    fn sum<const N: usize>(&self, uv: DVec2) -> Jet {
        let [u_knots, v_knots] = &self.knots;
        let [mut u_values, mut u_slopes, mut v_values, mut v_slopes] = [[0.0; N]; 4];
        let first_row = u_knots.basis(uv.x, &mut u_values, &mut u_slopes);
        let first_column = v_knots.basis(uv.y, &mut v_values, &mut v_slopes);
        let (stride, order) = (v_knots.control_count(), v_knots.degree() + 1);
        let [mut point, mut du, mut dv] = [DVec4::ZERO; 3];
        for row in 0..=u_knots.degree() {
            let start = (first_row + row) * stride + first_column;
            let weights = self.weights.get(start..start + order);
            let (mut value, mut slope) = (DVec4::ZERO, DVec4::ZERO);
            for (column, &control) in self.points[start..start + order].iter().enumerate() {
                let control = DVec3::from(control).extend(1.0);
                let control = weights.map_or(control, |weights| control * weights[column]);
                value += control * v_values[column];
                slope += control * v_slopes[column];
            }
            point += value * u_values[row];
            du += value * u_slopes[row];
            dv += slope * u_values[row];
        }
        if self.weights.is_empty() {
            return Jet { point: point.truncate(), du: du.truncate(), dv: dv.truncate() };
        }
        let inverse = point.w.recip();
        let point = point.truncate() * inverse;
        let [du, dv] = [du, dv].map(|slope| (slope.truncate() - point * slope.w) * inverse);
        Jet { point, du, dv }
    }
}
