//! Finding the lines, circles, planes, cylinders, cones, spheres and tori among splines.
//!
//! JT B-rep and wireframes store all of them as NURBS, but people who machine a part need the
//! axis and radius of a bore. A guess from a few points counts only if the whole spline fits it.

use std::f64::consts::TAU;
use std::sync::Arc;

use facetry_brep::{Curve, Frame, Knots, NurbsCurve, NurbsSurface, Point, Span, Surface};
use glam::DVec3;

/// How far a spline may lie from the shape that replaces it, as a share of its size.
const FIT: f64 = 1e-9;
/// A radius of more than this many times a spline's size is rounding noise.
const WIDEST: f64 = 1e4;
/// A full circle has at most this many control points in any usual form.
const MOST_CONTROLS: usize = 17;
/// Shares of a parameter's range that give three distinct points, also on a closed curve.
const SPREAD: [f64; 3] = [0.1, 0.4, 0.7];

/// The diagonal of the box round some points.
pub(super) fn extent(points: impl IntoIterator<Item = Point>) -> f64 {
    let grow = |(min, max): (DVec3, DVec3), point| (min.min(point), max.max(point));
    let empty = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    let (min, max) = points.into_iter().map(DVec3::from).fold(empty, grow);
    (max - min).max(DVec3::ZERO).length()
}

fn within([start, end]: [f64; 2], share: f64) -> f64 {
    start + share * (end - start)
}

/// Five parameters in each span, which is as many as fix a conic.
fn probes(knots: &Knots) -> impl Iterator<Item = f64> + Clone {
    let spans = knots.values().windows(2).filter(|span| span[0] < span[1]);
    spans.flat_map(|span| [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| within([span[0], span[1]], at)))
}

fn could_be_round(knots: &Knots) -> bool {
    knots.degree() <= 3 && knots.control_count() <= MOST_CONTROLS
}

/// The centre of the circle through three points, and the axis about which they follow each other.
pub(super) fn circle_through([a, b, c]: [DVec3; 3], size: f64) -> Option<(DVec3, DVec3)> {
    let (first, second) = (b - a, c - a);
    let normal = first.cross(second);
    let towards = (second * first.length_squared() - first * second.length_squared()).cross(normal);
    let offset = towards / (2.0 * normal.length_squared());
    (offset.length() < WIDEST * size).then(|| (a + offset, normal.normalize()))
}

/// All of a spline, as a line or a circle if it is one.
pub(super) fn simplest_curve(spline: NurbsCurve) -> Span {
    let range = spline.knots().domain();
    let curve = Curve::Nurbs(spline);
    let (curve, range) = line_or_circle(&curve).unwrap_or((curve, range));
    Span::new(Arc::new(curve), Some(range), false)
}

fn line_or_circle(curve: &Curve) -> Option<(Curve, [f64; 2])> {
    let Curve::Nurbs(spline) = curve else { return None };
    if let &[origin, end] = spline.points() {
        let (direction, length) = (DVec3::from(end) - DVec3::from(origin)).normalize_and_length();
        let line = Curve::Line { origin, direction: direction.into() };
        return (length > 0.0).then_some((line, [0.0, length]));
    }
    if spline.weights().is_empty() || !could_be_round(spline.knots()) {
        return None;
    }
    let (range, size) = (spline.knots().domain(), extent(spline.points().iter().copied()));
    let at = |t: f64| DVec3::from(curve.point(t));
    let (centre, axis) = circle_through(SPREAD.map(|share| at(within(range, share))), size)?;
    let start = at(range[0]) - centre;
    let (mut last, mut turn) = (start, 0.0);
    for spoke in probes(spline.knots()).map(|t| at(t) - centre) {
        let miss = (spoke.length() - start.length()).hypot(spoke.dot(axis));
        (miss <= FIT * size).then_some(())?;
        turn += last.cross(spoke).dot(axis).atan2(last.dot(spoke));
        last = spoke;
    }
    let turn = if (turn - TAU).abs() < FIT { TAU } else { turn };
    let frame = Frame::new(centre.into(), axis.into(), start.into());
    (turn > 0.0 && turn <= TAU)
        .then(|| (Curve::Circle { frame, radius: start.length() }, [0.0, turn]))
}

/// The analytic surface that a spline lies on, and whether its normal is the opposite one.
pub(super) fn analytic_surface(surface: &Surface) -> Option<(Surface, bool)> {
    let Surface::Nurbs(spline) = surface else { return None };
    let size = extent(spline.points().iter().copied());
    let middle = surface.domain().map(|range| within(range, SPREAD[1]));
    let (point, normal) = (surface.point(middle), DVec3::from(surface.normal(middle)));
    let found = plane(spline, normal, size).or_else(|| {
        spline.knots().iter().all(could_be_round).then_some(())?;
        let fits = |guess: &Surface| {
            let [along_u, along_v] = spline.knots().each_ref().map(probes);
            let mut grid = along_u.flat_map(|u| along_v.clone().map(move |v| [u, v]));
            grid.all(|uv| distance(guess, surface.point(uv)) <= FIT * size)
        };
        (0..2).filter_map(|turning| revolved(surface, turning, size)).find(fits)
    })?;
    let agreement = normal.dot(found.normal(found.closest(point, None)).into());
    (agreement.abs() > 0.99).then_some((found, agreement < 0.0))
}

/// How far a point is from a surface.
pub(super) fn distance(surface: &Surface, point: Point) -> f64 {
    DVec3::from(surface.point(surface.closest(point, None))).distance(point.into())
}

fn plane(spline: &NurbsSurface, normal: DVec3, size: f64) -> Option<Surface> {
    let (&origin, &corner) = (spline.points().first()?, spline.points().get(1)?);
    let from_origin = |&point: &Point| DVec3::from(point) - DVec3::from(origin);
    let is_flat =
        spline.points().iter().all(|point| from_origin(point).dot(normal).abs() <= FIT * size);
    let frame = Frame::new(origin, normal.into(), from_origin(&corner).into());
    is_flat.then_some(Surface::Plane { frame })
}

/// The surface that it would be if the parameter `turning` ran round an axis.
fn revolved(surface: &Surface, turning: usize, size: f64) -> Option<Surface> {
    let domain = surface.domain();
    let at = |round: f64, across: f64| {
        let shares = if turning == 0 { [round, across] } else { [across, round] };
        DVec3::from(surface.point([0, 1].map(|axis| within(domain[axis], shares[axis]))))
    };
    let (centre, axis) = circle_through(SPREAD.map(|round| at(round, SPREAD[1])), size)?;
    let outward = (at(0.0, SPREAD[1]) - centre).try_normalize()?;
    let frame =
        |height: f64| Frame::new((centre + height * axis).into(), axis.into(), outward.into());
    // Points of the profile, with x from the axis and y along it.
    let profile @ [first, middle, last] = SPREAD.map(|across| {
        let offset = at(0.0, across) - centre;
        DVec3::new(offset.dot(outward), offset.dot(axis), 0.0)
    });
    let Some((hub, _)) = circle_through(profile, size) else {
        let (frame, radius, along) = (frame(0.0), middle.x, last - first);
        return Some(match along.x.abs() <= FIT * size {
            true => Surface::Cylinder { frame, radius },
            false => Surface::Cone { frame, radius, half_angle: (along.x / along.y).atan() },
        });
    };
    let (frame, radius) = (frame(hub.y), hub.distance(middle));
    if hub.x.abs() <= FIT * size {
        return Some(Surface::Sphere { frame, radius });
    }
    // Many programs mishandle a torus that reaches its axis, so that stays a spline.
    (hub.x > radius + 1e-6 * size).then_some(Surface::Torus { frame, major: hub.x, minor: radius })
}
