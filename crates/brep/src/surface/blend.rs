//! Rolling-ball blends.

use std::f64::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};

use super::{Jet, Pipe};
use crate::curve::small_step;
use crate::range::{clamp, is_bounded, piece_at, stations, thinned, unwrap, wrap};
use crate::{Curve, Surface};

/// The track of a ball whose centre follows a spine while it touches two supports.
///
/// u is the spine's parameter. v runs round the ball by the shorter way, evenly in angle, from 0
/// at the first support to 1 at the second.
#[derive(Debug, Clone)]
pub struct Blend {
    pipe: Pipe,
    supports: [Support; 2],
    v_is_angle: bool,
    tracks: [OnceLock<Track>; 2],
}

/// What the ball of a [`Blend`] touches, at the point nearest to its centre.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Support {
    /// A surface.
    Surface(Arc<Surface>),
    /// The edge of a cliff.
    Curve(Arc<Curve>),
}

/// Where the ball touches one support, at some places along the spine, to start searches from.
#[derive(Debug, Clone, Default)]
struct Track {
    stations: Vec<f64>,
    hints: Vec<DVec2>,
}

/// The arc of a blend at one u.
struct Section {
    centre: DVec3,
    /// Toward the first support, and at a right angle to that toward the second.
    axes: [DVec3; 2],
    /// The angle for each unit of v.
    sweep: f64,
    /// Where to search for the contacts of a section close by.
    hints: [Option<DVec2>; 2],
}

impl Blend {
    /// A blend. The radius's sign is ignored.
    pub fn new(spine: Arc<Curve>, supports: [Support; 2], radius: f64) -> Self {
        let pipe = Pipe::new(spine, radius);
        Self { pipe, supports, v_is_angle: false, tracks: Default::default() }
    }

    /// Makes v the angle from the first support in radians, as PRC allows.
    #[must_use]
    pub fn with_v_as_angle(self) -> Self {
        Self { v_is_angle: true, ..self }
    }

    /// The whole tube that it is a strip of.
    pub(crate) fn pipe(&self) -> &Pipe {
        &self.pipe
    }

    pub(crate) fn spine(&self) -> &Curve {
        self.pipe.spine()
    }

    pub(crate) fn v_domain(&self) -> [f64; 2] {
        [0.0, if self.v_is_angle { TAU } else { 1.0 }]
    }

    pub(crate) fn v_period(&self) -> Option<f64> {
        self.v_is_angle.then_some(TAU)
    }

    /// Where the ball at `u` touches a support.
    pub(crate) fn contact(&self, u: f64, side: usize) -> DVec3 {
        self.contact_from(u, side, None).0
    }

    /// The same from the hint that a contact close by gave, and a hint for the next.
    pub(crate) fn contact_from(&self, u: f64, side: usize, hint: Option<DVec2>) -> (DVec3, DVec2) {
        self.touch(self.spine().at(u), side, hint.or_else(|| self.tracked(u, side)))
    }

    fn tracked(&self, u: f64, side: usize) -> Option<DVec2> {
        let Track { stations, hints } = self.track(side);
        (!stations.is_empty()).then(|| {
            let closed = self.spine().period().is_some();
            let u = if closed { wrap(u, self.spine().domain()) } else { u };
            let piece = piece_at(stations, u);
            let share = (u - stations[piece]) / (stations[piece + 1] - stations[piece]);
            hints[piece].lerp(hints[piece + 1], clamp(share, [0.0, 1.0]))
        })
    }

    fn touch(&self, centre: DVec3, side: usize, hint: Option<DVec2>) -> (DVec3, DVec2) {
        let radius = self.pipe.radius();
        match &self.supports[side] {
            Support::Surface(surface) => {
                let foot = surface.foot_at_distance(centre, hint, radius, 0.02 * radius);
                // Along the normal, which extends a support that ends too soon by its tangent plane.
                (centre + foot.normal * (foot.point - centre).dot(foot.normal), foot.hint)
            }
            Support::Curve(curve) => {
                let fits = |t: &f64| curve.at(*t).distance(centre) < 1.02 * radius;
                let local = hint.map(|hint| curve.nearest(centre, Some(hint.x))).filter(fits);
                let t = local.unwrap_or_else(|| curve.nearest(centre, None));
                (curve.at(t), DVec2::splat(t))
            }
        }
    }

    fn track(&self, side: usize) -> &Track {
        self.tracks[side].get_or_init(|| {
            let domain = self.spine().domain();
            if !is_bounded(domain) {
                return Track::default();
            }
            let stations = thinned(stations(domain, &self.spine().breaks(domain), 1, 8), 64);
            let mut hints: Vec<DVec2> = Vec::with_capacity(stations.len());
            for &u in &stations {
                hints.push(self.touch(self.spine().at(u), side, hints.last().copied()).1);
            }
            Track { stations, hints }
        })
    }

    fn section(&self, u: f64, hints: [Option<DVec2>; 2]) -> Section {
        let (centre, slope) = self.spine().jet(u);
        let contacts = [0, 1].map(|side| self.contact_from(u, side, hints[side]));
        let [first, second] = contacts.map(|(point, _)| (point - centre).normalize_or_zero());
        let hints = contacts.map(|(_, hint)| Some(hint));
        let aside = second.reject_from_normalized(first);
        let angle = aside.length().atan2(first.dot(second));
        let aside = if aside.length() > 1e-9 { aside } else { slope.cross(first) };
        let sweep = if self.v_is_angle { 1.0 } else { angle };
        Section { centre, axes: [first, aside.normalize_or_zero()], sweep, hints }
    }

    /// Positive where its normal points away from the spine; near 0 where it has no width.
    pub(crate) fn outwardness(&self, u: f64) -> f64 {
        let (centre, slope) = self.spine().jet(u);
        let [first, second] = [0, 1].map(|s| (self.contact(u, s) - centre).normalize_or_zero());
        second.cross(first).dot(slope.normalize_or_zero())
    }

    pub(crate) fn jet(&self, uv: DVec2) -> Jet {
        let radius = self.pipe.radius();
        let on = |Section { centre, axes: [x, y], sweep, .. }: Section| {
            let (sin, cos) = (sweep * uv.y).sin_cos();
            (centre + (x * cos + y * sin) * radius, (y * cos - x * sin) * (radius * sweep))
        };
        let step = 10.0 * small_step(uv.x, self.spine().domain());
        let section = self.section(uv.x, [None; 2]);
        let (next, _) = on(self.section(uv.x + step, section.hints));
        let (point, dv) = on(section);
        Jet { point, du: (next - point) / step, dv }
    }

    pub(crate) fn nearest(&self, point: DVec3, hint: Option<DVec2>) -> DVec2 {
        let u = self.spine().nearest(point, hint.map(|hint| hint.x));
        let Section { centre, axes: [x, y], sweep, .. } = self.section(u, [None; 2]);
        let angle = (point - centre).dot(y).atan2((point - centre).dot(x));
        let middle = if self.v_is_angle { hint.map_or(PI, |hint| hint.y) } else { sweep / 2.0 };
        DVec2::new(u, if sweep > 1e-9 { unwrap(angle, middle, TAU) / sweep } else { 0.5 })
    }
}
