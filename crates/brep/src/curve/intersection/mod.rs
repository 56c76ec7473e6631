//! Curves where two surfaces meet.

mod solver;

use std::sync::{Arc, OnceLock};

use facetry_base::{Result, invalid};
use glam::DVec3;

use self::solver::{Chord, Solver};
use super::{Hermite, Knot};
use crate::range::{Break, breaks_within};
use crate::{Point, Surface};

/// How near the stand-in comes to the exact curve, as a share of its length.
const ACCURACY: f64 = 2e-7;

/// One branch of the meeting of two surfaces, picked out by a chart of points along it.
///
/// The point at t lies in the plane that cuts the chart's chord at t at a right angle. A closed
/// curve's chart ends with its first point. On first use the curve is solved once, to a few
/// ten-millionths of its length.
#[derive(Debug, Clone)]
pub struct Intersection {
    meeting: Meeting,
    chart: Vec<DVec3>,
    spacing: Spacing,
    /// Whether the first and the last point are terminators, which the spacing does not count.
    terminated: [bool; 2],
    solved: OnceLock<Solved>,
}

#[derive(Debug, Clone)]
enum Meeting {
    Surfaces([Arc<Surface>; 2]),
    Rail(Arc<Surface>),
}

#[derive(Debug, Clone)]
struct Solved {
    spline: Hermite,
    chart_parameters: Vec<f64>,
}

/// The parameters of the points of an [`Intersection`]'s chart.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Spacing {
    /// One for each point.
    Given(Vec<f64>),
    /// Parasolid's: by chord length, scaled to keep the derivative continuous (JT F.2.4.2.6).
    Chords {
        /// The parameter of the first point.
        start: f64,
        /// The parameter for each unit of length along the first chord.
        scale: f64,
    },
}

impl Intersection {
    /// The curve on both surfaces through the points of `chart`.
    pub fn new(surfaces: [Arc<Surface>; 2], chart: Vec<Point>, spacing: Spacing) -> Result<Self> {
        Self::checked(Meeting::Surfaces(surfaces), chart, spacing)
    }

    /// The line along which a [`Surface::Blend`] touches the support that `chart` lies on.
    ///
    /// This is Parasolid's intersection with a blend boundary, and PRC's Blend02Boundary.
    pub fn rail(blend: Arc<Surface>, chart: Vec<Point>, spacing: Spacing) -> Result<Self> {
        Self::checked(Meeting::Rail(blend), chart, spacing)
    }

    fn checked(meeting: Meeting, chart: Vec<Point>, mut spacing: Spacing) -> Result<Self> {
        let mut chart: Vec<DVec3> = chart.into_iter().map(DVec3::from).collect();
        let usable = match &mut spacing {
            Spacing::Chords { start, scale } => {
                chart.dedup();
                start.is_finite() && scale.is_finite() && *scale > 0.0
            }
            Spacing::Given(given) if given.len() == chart.len() => {
                let mut both: Vec<(DVec3, f64)> = chart.drain(..).zip(given.drain(..)).collect();
                both.dedup_by(|a, b| a.0 == b.0 || a.1 == b.1);
                (chart, *given) = both.into_iter().unzip();
                given.iter().all(|t| t.is_finite()) && given.is_sorted()
            }
            Spacing::Given(_) => false,
        };
        if !usable {
            return Err(invalid!("the parameters along an intersection curve do not rise"));
        }
        if chart.len() < 2 || !chart.iter().all(|point| point.is_finite()) {
            return Err(invalid!("an intersection curve needs two different, finite points"));
        }
        Ok(Self { meeting, chart, spacing, terminated: [false; 2], solved: OnceLock::new() })
    }

    /// Extends it to singular points just before and just after its chart, whose parameters stay.
    #[must_use]
    pub fn with_terminators(mut self, ends: [Option<Point>; 2]) -> Self {
        let [before, after] = ends.map(|end| end.map(DVec3::from).filter(|end| end.is_finite()));
        if let Some(point) = before.filter(|&p| !self.terminated[0] && p != self.chart[0]) {
            self.chart.insert(0, point);
            self.terminated[0] = true;
        }
        if let Some(point) = after.filter(|p| !self.terminated[1] && Some(p) != self.chart.last()) {
            self.chart.push(point);
            self.terminated[1] = true;
        }
        Self { solved: OnceLock::new(), ..self }
    }

    pub(crate) fn spline(&self) -> &Hermite {
        &self.solved().spline
    }

    pub(crate) fn breaks(&self, range: [f64; 2]) -> Vec<Break> {
        let Solved { spline, chart_parameters } = self.solved();
        let all = chart_parameters.iter().map(|&at| Break { at, may_kink: false });
        breaks_within(all, spline.is_closed(), range)
    }

    fn solved(&self) -> &Solved {
        self.solved.get_or_init(|| self.solve())
    }

    fn solve(&self) -> Solved {
        let chart = &self.chart[..];
        let chords: Vec<DVec3> = chart.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let length: f64 = chords.iter().map(|chord| chord.length()).sum();
        let closed = self.terminated == [false; 2]
            && chart.len() > 3
            && chart[0].distance(chart[chords.len()]) < 1e-6 * length;
        let mut solver = Solver::new(&self.meeting, chart[chart.len() / 2], ACCURACY * length);
        let (mut hints, mut exact) = (Vec::new(), Vec::new());
        for &point in chart {
            exact.push(solver.direction_at(point));
            hints.push(solver.hints);
        }
        // Beside a terminator the surfaces almost touch, and the short chord tells the direction better.
        let last = chords.len();
        let is_short = |chord: usize| chords[chord].length() < 0.02 * length;
        let tips = [(0, 1, 0), (last, last - 1, last - 1)].into_iter().zip(self.terminated);
        let mut is_tip = vec![false; last];
        for ((end, beside, chord), _) in tips.filter(|&(_, is_terminator)| is_terminator) {
            exact[end] = None;
            is_tip[chord] = is_short(chord);
            exact[beside].take_if(|_| is_tip[chord]);
        }
        let directions = directions(&exact, &chords, closed);
        let parameters = self.parameters(&directions, &chords);

        let mut knots: Vec<Knot> = Vec::new();
        for (index, &chord) in chords.iter().enumerate() {
            let rate = chord.length() / (parameters[index + 1] - parameters[index]);
            let chord = Chord { along: chord.normalize_or_zero(), rate };
            let [from, to] = [index, index + 1]
                .map(|at| Knot::smooth(parameters[at], (chart[at], chord.slope(directions[at]))));
            match knots.last_mut() {
                Some(last) => last.slopes[1] = from.slopes[1],
                None => knots.push(from),
            }
            // At a point where the surfaces touch, the parameters found may be those of a pole.
            solver.hints = hints[index + usize::from(exact[index].is_none())];
            if is_tip[index] {
                knots.push(to);
            } else {
                solver.refine(&chord, [from, to], &[], &mut knots);
            }
        }
        Solved { spline: Hermite::new(knots, closed), chart_parameters: parameters }
    }

    fn parameters(&self, directions: &[DVec3], chords: &[DVec3]) -> Vec<f64> {
        let [before, after] = self.terminated.map(usize::from);
        let own = &chords[before..chords.len() - after];
        let mut parameters = match &self.spacing {
            Spacing::Given(given) => given.clone(),
            Spacing::Chords { start, scale } => {
                by_chords(*start, *scale, &directions[before..], own)
            }
        };
        let scale =
            |chord: usize| (parameters[chord + 1] - parameters[chord]) / own[chord].length();
        let (first_scale, last_scale) = (scale(0), scale(own.len() - 1));
        if after == 1 {
            parameters.push(parameters[own.len()] + chords[chords.len() - 1].length() * last_scale);
        }
        if before == 1 {
            parameters.insert(0, parameters[0] - chords[0].length() * first_scale);
        }
        parameters
    }
}

fn by_chords(start: f64, mut scale: f64, directions: &[DVec3], chords: &[DVec3]) -> Vec<f64> {
    let mut parameters = vec![start];
    for (index, chord) in chords.iter().enumerate() {
        if index > 0 {
            let cosine = |chord: DVec3| directions[index].dot(chord.normalize()).max(0.1);
            scale *= cosine(chords[index - 1]) / cosine(*chord);
        }
        parameters.push(parameters[index] + chord.length() * scale);
    }
    parameters
}

/// The direction at each point of the chart: the exact one where it is known and plausible.
fn directions(exact: &[Option<DVec3>], chords: &[DVec3], closed: bool) -> Vec<DVec3> {
    let last = chords.len();
    let rough = |index: usize| {
        let before = index.checked_sub(1).or(closed.then_some(last - 1)).unwrap_or(0);
        let after = if index < last {
            index
        } else if closed {
            0
        } else {
            last - 1
        };
        let (before, after) = (chords[before], chords[after]);
        (before * after.length_squared() + after * before.length_squared()).normalize_or_zero()
    };
    let trusted = |index: usize| {
        let cosine = exact[index]?.dot(rough(index));
        (cosine.abs() > 0.5).then_some(exact[index]? * cosine.signum())
    };
    let mut found: Vec<DVec3> = (0..=last).map(|i| trusted(i).unwrap_or(rough(i))).collect();
    for (end, neighbour, chord) in [(0, 1, chords[0]), (last, last - 1, chords[last - 1])] {
        if !closed && trusted(end).is_none() {
            // As on a circle: the neighbour's direction, mirrored in the chord.
            found[end] = -found[neighbour].reflect(chord.normalize_or_zero());
        }
    }
    found
}
