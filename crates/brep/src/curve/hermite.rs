//! Cubic pieces through known points and derivatives, which stand in for costly curves.

use glam::DVec3;

use crate::lookup::Lookup;
use crate::range::wrap;

/// A point of a [`Hermite`] curve.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Knot {
    pub(crate) t: f64,
    pub(crate) point: DVec3,
    /// The derivative on arriving and on leaving.
    pub(crate) slopes: [DVec3; 2],
}

impl Knot {
    pub(crate) fn smooth(t: f64, (point, slope): (DVec3, DVec3)) -> Self {
        Self { t, point, slopes: [slope; 2] }
    }

    /// The point and the derivative on the cubic from here to `next`.
    #[inline]
    pub(crate) fn toward(&self, next: &Self, t: f64) -> (DVec3, DVec3) {
        let width = next.t - self.t;
        let (s, chord) = ((t - self.t) / width, next.point - self.point);
        let (start, end) = (self.slopes[1] * width, next.slopes[0] * width);
        let (square, cube) = (chord * 3.0 - start * 2.0 - end, start + end - chord * 2.0);
        let point = self.point + (start + (square + cube * s) * s) * s;
        (point, (start + (square * 2.0 + cube * (3.0 * s)) * s) * width.recip())
    }
}

/// At least two knots with rising parameters. Beyond its ends an open one goes straight on.
#[derive(Debug, Clone)]
pub(crate) struct Hermite {
    knots: Vec<Knot>,
    /// The parameters of the inner knots, which are quicker to search side by side.
    inner: Vec<f64>,
    lookup: Lookup,
    closed: bool,
}

impl Hermite {
    pub(crate) fn new(knots: Vec<Knot>, closed: bool) -> Self {
        debug_assert!(knots.len() >= 2);
        let inner: Vec<f64> = knots[1..knots.len() - 1].iter().map(|knot| knot.t).collect();
        Self { lookup: Lookup::new(&inner), inner, knots, closed }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    pub(crate) fn domain(&self) -> [f64; 2] {
        [self.knots[0].t, self.knots[self.knots.len() - 1].t]
    }

    pub(crate) fn jet(&self, t: f64) -> (DVec3, DVec3) {
        let domain = self.domain();
        let t = if self.closed { wrap(t, domain) } else { t };
        let within = crate::range::clamp(t, domain);
        let piece = self.lookup.count_up_to(&self.inner, within);
        let (point, slope) = self.knots[piece].toward(&self.knots[piece + 1], within);
        (point + slope * (t - within), slope)
    }
}
