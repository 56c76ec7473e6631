//! Finding the points where two surfaces meet, and fitting cubic pieces through them.

use glam::{DMat3, DVec2, DVec3};

use super::Meeting;
use crate::curve::{Knot, small_step};
use crate::range::cheapest;
use crate::{Blend, Surface};

/// The most times that a chord of the chart is halved.
const MAX_HALVINGS: usize = 6;

/// Surfaces whose normals differ by a smaller sine touch, and give the curve no direction.
const TOUCHING: f64 = 1e-5;

/// One chord of the chart.
pub(super) struct Chord {
    pub(super) along: DVec3,
    /// Length for each unit of the parameter.
    pub(super) rate: f64,
}

impl Chord {
    /// The curve's derivative where it has a direction.
    pub(super) fn slope(&self, direction: DVec3) -> DVec3 {
        let cosine = direction.dot(self.along);
        if cosine.abs() > 0.1 { direction * (self.rate / cosine) } else { self.along * self.rate }
    }
}

/// Finds exact points near guessed ones.
pub(super) struct Solver<'a> {
    target: Target<'a>,
    pub(super) hints: [Option<DVec2>; 2],
    accuracy: f64,
    /// How far the points of the chart lie from the surfaces, which are no truer than that.
    noise: f64,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Surfaces([&'a Surface; 2]),
    Rail(&'a Blend, usize),
}

impl<'a> Solver<'a> {
    pub(super) fn new(meeting: &'a Meeting, on_curve: DVec3, accuracy: f64) -> Self {
        let target = match meeting {
            Meeting::Surfaces([first, second]) => Target::Surfaces([first, second]),
            Meeting::Rail(surface) => match surface.unmapped().0 {
                Surface::Blend(blend) => {
                    let u = blend.spine().nearest(on_curve, None);
                    let side = cheapest(0..2, |&side| blend.contact(u, side).distance(on_curve));
                    Target::Rail(blend, side.unwrap_or(0))
                }
                other => Target::Surfaces([other, other]),
            },
        };
        Self { target, hints: [None; 2], accuracy, noise: 0.0 }
    }

    /// The direction, either way round, at a point that is on the curve.
    pub(super) fn direction_at(&mut self, point: DVec3) -> Option<DVec3> {
        let slack = 100.0 * self.accuracy;
        match self.target {
            Target::Surfaces(surfaces) => {
                let [first, second] = [0, 1].map(|side| {
                    let foot =
                        surfaces[side].foot_at_distance(point, self.hints[side], 0.0, 20.0 * slack);
                    self.hints[side] = Some(foot.hint);
                    self.noise =
                        self.noise.max((foot.point - point).dot(foot.normal).abs().min(slack));
                    foot.normal
                });
                let across = first.cross(second);
                (across.length() > TOUCHING).then(|| across.normalize())
            }
            Target::Rail(blend, side) => {
                let miss = |u: &f64| blend.contact(*u, side).distance(point);
                let local = self.hints[0].map(|hint| blend.spine().nearest(point, Some(hint.x)));
                let u = local.filter(|u| miss(u) < 20.0 * slack).or_else(|| {
                    cheapest(local.into_iter().chain([blend.spine().nearest(point, None)]), miss)
                })?;
                self.hints[0] = Some(DVec2::splat(u));
                rail_jet(blend, side, u, &mut None).1.try_normalize()
            }
        }
    }

    /// The point and the direction of the curve in the plane through `guess` across `along`.
    fn settle(&mut self, guess: DVec3, along: DVec3) -> Option<(DVec3, DVec3)> {
        let (mut point, mut touched) = (guess, None);
        for _ in 0..12 {
            let (next, direction) = match self.target {
                Target::Surfaces(surfaces) => {
                    let feet = [0, 1].map(|side| surfaces[side].foot(point, self.hints[side]));
                    self.hints = feet.map(|foot| Some(foot.hint));
                    let [first, second] = feet.map(|foot| foot.normal);
                    let [a, b] = feet.map(|foot| (foot.point - point).dot(foot.normal));
                    let planes = DMat3::from_cols(first, second, along).transpose();
                    let sine = planes.determinant().abs();
                    if point == guess
                        && sine < 0.05
                        && a.abs().max(b.abs()) < 2.0 * self.noise + 0.1 * self.accuracy
                    {
                        return Some((point, DVec3::ZERO));
                    }
                    if sine < TOUCHING {
                        return Some((point + first * a, DVec3::ZERO));
                    }
                    let step = planes.inverse() * DVec3::new(a, b, (guess - point).dot(along));
                    (point + step, first.cross(second))
                }
                Target::Rail(blend, side) => {
                    let u = blend.spine().nearest(point, self.hints[0].map(|hint| hint.x));
                    self.hints[0] = Some(DVec2::splat(u));
                    let (at, slope) = rail_jet(blend, side, u, &mut touched);
                    let slide = slope * ((guess - at).dot(along) / slope.dot(along));
                    // `at` is on the rail, however far the guess was, so only the slide can miss.
                    if slide.length() < 100.0 * self.accuracy {
                        return Some((at + slide, slope.normalize_or_zero()));
                    }
                    (at + slide, slope)
                }
            };
            if !next.is_finite() {
                return None;
            }
            if next.distance(point) < 10.0 * self.accuracy {
                return Some((next, direction.normalize_or_zero()));
            }
            point = next;
        }
        None
    }

    /// Adds the knots after `from`, up to and with `to`. `errors` are those of the halvings so far.
    pub(super) fn refine(
        &mut self,
        chord: &Chord,
        [from, to]: [Knot; 2],
        errors: &[f64],
        knots: &mut Vec<Knot>,
    ) {
        let t = (from.t + to.t) / 2.0;
        let (guess, guessed_slope) = from.toward(&to, t);
        let (reach, hints) = (from.point.distance(to.point), self.hints);
        let settled = self.settle(guess, chord.along);
        let Some((point, direction)) = settled.filter(|(at, _)| at.distance(guess) < 0.3 * reach)
        else {
            self.hints = hints;
            return knots.push(to);
        };
        let is_plausible = direction.dot(guessed_slope.normalize_or_zero()).abs() > 0.8;
        let slope = if is_plausible { chord.slope(direction) } else { guessed_slope };
        let middle = Knot::smooth(t, (point, slope));
        // With the middle as a knot, what is left of the error is a sixteenth.
        let error = point.distance(guess) + 0.1 * slope.distance(guessed_slope) * (to.t - from.t);
        // An error that does not shrink is noise from surfaces that nearly touch.
        if matches!(errors, [_, .., before] if error > 0.7 * before) {
            return knots.push(to);
        }
        if errors.len() + 1 == MAX_HALVINGS || error < 10.0 * self.accuracy {
            return knots.extend([middle, to]);
        }
        let errors = [errors, &[error]].concat();
        self.refine(chord, [from, middle], &errors, knots);
        self.refine(chord, [middle, to], &errors, knots);
    }
}

/// `hint` is where the ball touched its support at a place close by, and is updated.
fn rail_jet(blend: &Blend, side: usize, u: f64, hint: &mut Option<DVec2>) -> (DVec3, DVec3) {
    let step = 100.0 * small_step(u, blend.spine().domain());
    let (point, found) = blend.contact_from(u, side, *hint);
    *hint = Some(found);
    (point, (blend.contact_from(u + step, side, *hint).0 - point) / step)
}
