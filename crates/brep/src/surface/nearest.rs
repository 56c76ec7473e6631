//! The parameters of the point of a surface that is nearest to a given point.

use std::f64::consts::{PI, TAU};

use glam::{DMat2, DVec2, DVec3};

use super::{Jet, Surface};
use crate::Point;
use crate::curve::small_step;
use crate::range::{UNBOUNDED, cheapest, clamp, is_bounded, unwrap, width};

const MAX_STEPS: usize = 30;

/// The point of a surface under a point in space.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Foot {
    pub(crate) point: DVec3,
    /// The normal there, either way round.
    pub(crate) normal: DVec3,
    /// Where to start the search for the next foot.
    pub(crate) hint: DVec2,
}

impl Surface {
    /// The parameters of its point nearest to `point`.
    ///
    /// With a `hint` the search is local, and on a closed surface it ends in the hint's period.
    pub fn closest(&self, point: Point, hint: Option<[f64; 2]>) -> [f64; 2] {
        self.nearest(point.into(), hint.map(DVec2::from)).into()
    }

    pub(crate) fn nearest(&self, point: DVec3, hint: Option<DVec2>) -> DVec2 {
        let near = hint.unwrap_or(DVec2::new(PI, 0.0));
        // The angle round the axis, the distance from it and the height. A negative `sign` says
        // that the surface's radius is negative there.
        let polar = |local: DVec3, sign: f64| {
            let angle = unwrap((local.y * sign).atan2(local.x * sign), near.x, TAU);
            (angle, local.truncate().length() * sign, local.z)
        };
        match self {
            Self::Plane { frame } => frame.local(point).truncate(),
            Self::Cylinder { frame, radius } => {
                let (u, _, height) = polar(frame.local(point), radius.signum());
                DVec2::new(u, height)
            }
            Self::Cone { frame, radius, half_angle } => {
                let (local, widening) = (frame.local(point), half_angle.tan());
                let (u, out, height) = polar(local, (radius + local.z * widening).signum());
                DVec2::new(u, (height + (out - radius) * widening) / (1.0 + widening * widening))
            }
            Self::Sphere { frame, radius } => {
                let (u, out, height) = polar(frame.local(point) * radius.signum(), 1.0);
                DVec2::new(u, height.atan2(out))
            }
            Self::Torus { frame, major, minor } => {
                let is_ring = self.periods()[1].is_some();
                let sign = if is_ring { major.signum() } else { 1.0 };
                let (u, out, height) = polar(frame.local(point), sign);
                let v = (height * minor.signum()).atan2((out - major) * minor.signum());
                DVec2::new(u, if is_ring { unwrap(v, near.y, TAU) } else { v })
            }
            Self::Blend(blend) => blend.nearest(point, hint),
            Self::Pipe(pipe) => pipe.nearest(point, hint),
            Self::Offset { base, .. } if hint.is_some() || base.is_simple() => {
                base.nearest(point, hint)
            }
            Self::Mapped { base, map } => {
                map.backward(base.nearest(point, hint.map(|hint| map.forward(hint))))
            }
            Self::Transformed { base, map } => {
                let start = base.nearest(map.0.inverse().transform_point3(point), hint);
                self.descend_from(point, start)
            }
            _ => match hint {
                Some(hint) => self.descend_from(point, hint),
                None => self.search(point),
            },
        }
    }

    /// Whether a formula gives the nearest point.
    pub(crate) fn is_simple(&self) -> bool {
        matches!(
            self.unmapped().0,
            Self::Plane { .. }
                | Self::Cylinder { .. }
                | Self::Cone { .. }
                | Self::Sphere { .. }
                | Self::Torus { .. }
        )
    }

    pub(super) fn descend_from(&self, point: DVec3, start: DVec2) -> DVec2 {
        let (domain, periods) = (self.domain(), self.periods());
        descend(|uv| self.jet(uv), domain, periods.map(|period| period.is_some()), point, start)
    }

    /// The nearest point and the normal there. Blends count as whole tubes, which spares nested
    /// blends from finding their supports.
    pub(crate) fn foot(&self, point: DVec3, hint: Option<DVec2>) -> Foot {
        let on_tube = |pipe: &super::Pipe| {
            let u = pipe.spine().nearest(point, hint.map(|hint| hint.x));
            let (centre, slope) = pipe.spine().jet(u);
            let along = slope.normalize_or_zero();
            let normal = (point - centre - along * (point - centre).dot(along)).normalize_or_zero();
            Foot { point: centre + normal * pipe.radius(), normal, hint: DVec2::splat(u) }
        };
        match self.unmapped().0 {
            Self::Blend(blend) => on_tube(blend.pipe()),
            Self::Pipe(pipe) => on_tube(pipe),
            Self::Offset { base, distance } if base.is_tube() => {
                // The point is near the offset surface, which tells the side that it is on.
                let foot = base.foot(point, hint);
                let sides = [1.0, -1.0].map(|side| foot.point + foot.normal * (distance * side));
                let point = cheapest(sides, |side| side.distance(point)).unwrap_or(foot.point);
                Foot { point, ..foot }
            }
            surface => {
                let hint = surface.nearest(point, hint);
                let (point, normal) = surface.point_and_normal(hint);
                Foot { point, normal, hint }
            }
        }
    }

    pub(super) fn is_tube(&self) -> bool {
        matches!(self.unmapped().0, Self::Blend(_) | Self::Pipe(_))
    }

    /// The foot of a point whose distance is known, searching everywhere if the hint misleads.
    pub(crate) fn foot_at_distance(
        &self,
        point: DVec3,
        hint: Option<DVec2>,
        distance: f64,
        slack: f64,
    ) -> Foot {
        let miss = |foot: &Foot| (foot.point.distance(point) - distance).abs();
        let local = self.foot(point, hint);
        if hint.is_none() || miss(&local) <= slack || self.is_simple() {
            return local;
        }
        cheapest([local, self.foot(point, None)], miss).unwrap_or(local)
    }
}

/// Newton's method on the squared distance, held inside the domain where that is not `closed`.
pub(crate) fn descend(
    jet_at: impl Fn(DVec2) -> Jet,
    domain: [[f64; 2]; 2],
    closed: [bool; 2],
    target: DVec3,
    start: DVec2,
) -> DVec2 {
    let limits = [0, 1].map(|axis| if closed[axis] { UNBOUNDED } else { domain[axis] });
    let held = |uv: DVec2| DVec2::new(clamp(uv.x, limits[0]), clamp(uv.y, limits[1]));
    let pull =
        |jet: &Jet| DVec2::new((target - jet.point).dot(jet.du), (target - jet.point).dot(jet.dv));
    let mut uv = held(start);
    let (mut jet, mut is_off) = (jet_at(uv), false);
    // What curvature adds to the stiffness, while the steps are too short to change it.
    let mut bending: Option<DMat2> = None;
    for round in 0..MAX_STEPS {
        let (force, distance) = (pull(&jet), jet.point.distance(target));
        let (uu, vv, mixed) =
            (jet.du.length_squared(), jet.dv.length_squared(), jet.du.dot(jet.dv));
        let mut stiffness = DMat2::from_cols_array(&[uu, mixed, mixed, vv]);
        // Off the surface, curvature slows Gauss's approximation or makes it overshoot.
        if let Some(known) = bending.filter(|_| round < 4) {
            stiffness += known;
        } else if round >= 4 || (round >= 1 && is_off) {
            let [by_u, by_v] = [0, 1].map(|axis| {
                let step = 10.0 * small_step(uv[axis], domain[axis]);
                (force - pull(&jet_at(uv + DVec2::AXES[axis] * step))) / step
            });
            let full = DMat2::from_cols(by_u, by_v);
            if by_u.x > 0.0 && full.determinant() > 1e-3 * stiffness.determinant() {
                (bending, stiffness) = (Some(full - stiffness), full);
            }
        }
        let mut step = bounded_step(stiffness, force, uv, limits);
        let longest = (step.abs() / DVec2::from(domain.map(width))).max_element();
        if longest > 0.3 {
            step *= 0.3 / longest;
        }
        bending.take_if(|_| longest > 2e-3);
        let moved = (jet.du * step.x + jet.dv * step.y).length();
        is_off = moved < 0.5 * distance && moved > 1e-5 * distance;
        let negligible = 1e-13 * target.abs().max_element() + 1e-8 * distance;
        if moved.is_nan() || moved <= negligible {
            break;
        }
        // The step after a tiny one would be far smaller still.
        let narrowest =
            (jet.du.length() * width(domain[0])).min(jet.dv.length() * width(domain[1]));
        if moved < 1e-7 * narrowest
            && longest < 1e-7
            && is_bounded(domain[0])
            && is_bounded(domain[1])
        {
            return held(uv + step);
        }
        if moved < 1e-6 * distance.min(narrowest) && round > 0 {
            return held(uv + step);
        }
        let tries = [1.0, 0.4, 0.1, 0.02].into_iter().map(|share| held(uv + step * share));
        let mut tries = tries.map(|next| (next, jet_at(next)));
        match tries.find(|(_, there)| there.point.distance(target) <= distance * (1.0 + 1e-12)) {
            Some(next) => (uv, jet) = next,
            None => break,
        }
    }
    uv
}

/// Solves `stiffness` step = `force`, or slides along the limit that the solution would cross.
fn bounded_step(stiffness: DMat2, force: DVec2, uv: DVec2, limits: [[f64; 2]; 2]) -> DVec2 {
    let diagonal = DVec2::new(stiffness.x_axis.x, stiffness.y_axis.y);
    let alone = |axis: usize| {
        let is_stiff = diagonal[axis] > 1e-24 * diagonal.max_element();
        DVec2::AXES[axis] * if is_stiff { force[axis] / diagonal[axis] } else { 0.0 }
    };
    let is_regular = stiffness.determinant() > 1e-12 * diagonal.element_product()
        && diagonal.min_element() > 1e-24 * diagonal.max_element();
    let step = if is_regular { stiffness.inverse() * force } else { alone(0) + alone(1) };
    let blocked = |step: DVec2, axis: usize| {
        (uv[axis] <= limits[axis][0] && step[axis] < 0.0)
            || (uv[axis] >= limits[axis][1] && step[axis] > 0.0)
    };
    if !blocked(step, 0) && !blocked(step, 1) {
        return step;
    }
    let free = [0, 1].into_iter().filter(|&axis| !blocked(alone(axis), axis)).map(alone);
    cheapest(free, |step| -step.dot(force)).unwrap_or(DVec2::ZERO)
}
