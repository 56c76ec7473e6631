//! Knot vectors and their basis functions.

use facetry_base::{Result, invalid};

use crate::lookup::Lookup;
use crate::range::Break;

/// PRC and STEP readers stop at 25, and Parasolid stays below it.
pub(crate) const MAX_DEGREE: usize = 31;

/// A degree and a knot vector, with every repeated knot written out.
///
/// The ends need not be clamped: the domain runs from knot `degree` to the one as far from the end.
#[derive(Debug, Clone, PartialEq)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
    /// Of the inner knots.
    lookup: Lookup,
}

impl Knots {
    /// Checks a knot vector, which is longer than its control points by `degree` + 1.
    pub fn new(degree: usize, values: Vec<f64>) -> Result<Self> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(invalid!("a spline has the degree {degree}; it must be 1 to {MAX_DEGREE}"));
        }
        if values.len() < 2 * (degree + 1) {
            let count = values.len();
            return Err(invalid!("a knot vector has {count} knots, too few for degree {degree}"));
        }
        if !values.iter().all(|knot| knot.is_finite()) {
            return Err(invalid!("a knot vector holds a number that is not finite"));
        }
        if let Some(at) = values.windows(2).position(|pair| pair[1] < pair[0]) {
            let (before, after) = (values[at], values[at + 1]);
            return Err(invalid!("a knot vector decreases from {before} to {after}"));
        }
        let lookup = Lookup::new(&values[degree + 1..values.len() - degree - 1]);
        let knots = Self { degree, values, lookup };
        let [low, high] = knots.domain();
        if low == high {
            return Err(invalid!("a knot vector starts and ends at {low}"));
        }
        Ok(knots)
    }

    /// From distinct knots, and how often each is repeated.
    pub fn from_multiplicities(degree: usize, knots: &[f64], repeats: &[usize]) -> Result<Self> {
        if knots.len() != repeats.len() {
            return Err(invalid!("{} knots have {} multiplicities", knots.len(), repeats.len()));
        }
        if let Some(count) = repeats.iter().find(|&&count| count > MAX_DEGREE + 1) {
            return Err(invalid!(
                "a knot is repeated {count} times in a spline of degree {degree}"
            ));
        }
        let each = knots.iter().zip(repeats);
        Self::new(degree, each.flat_map(|(&knot, &n)| std::iter::repeat_n(knot, n)).collect())
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// All knots.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The number of control points that it needs.
    pub fn control_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The range of the parameter.
    pub fn domain(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.control_count()]]
    }

    /// The distinct knots of the domain, with both ends.
    pub(crate) fn breaks(&self) -> impl Iterator<Item = Break> + '_ {
        let runs = self.values[self.degree..=self.control_count()].chunk_by(|a, b| a == b);
        let [low, high] = self.domain();
        runs.map(move |run| {
            let at = run[0];
            Break { at, may_kink: run.len() >= self.degree || at == low || at == high }
        })
    }

    /// The first control point that counts at `t`, filling in the basis functions and their slopes.
    ///
    /// Beyond the domain the outermost piece goes on. `N` must be above the degree.
    #[inline]
    pub(crate) fn basis<const N: usize>(
        &self,
        t: f64,
        values: &mut [f64; N],
        slopes: &mut [f64; N],
    ) -> usize {
        let (degree, knots) = (self.degree, &self.values[..]);
        let [low, high] = self.domain();
        let inner = &knots[degree + 1..self.control_count()];
        let span = degree + self.lookup.count_up_to(inner, t.max(low).min(high.next_down()));
        let near = &knots[span + 1 - degree..span + 1 + degree];
        values[0] = 1.0;
        // The usual degrees are spelt out, since the compiler does not unroll the nested loops.
        match *near {
            [_, _] => raise(1, near, t, values, slopes),
            [_, _, _, _] => {
                raise(1, &near[1..3], t, values, slopes);
                raise(2, near, t, values, slopes);
            }
            [_, _, _, _, _, _] => {
                raise(1, &near[2..4], t, values, slopes);
                raise(2, &near[1..5], t, values, slopes);
                raise(3, near, t, values, slopes);
            }
            _ => (1..=degree).for_each(|level| {
                raise(level, &near[degree - level..degree + level], t, values, slopes)
            }),
        }
        span - degree
    }
}

/// One step of the recurrence of Cox and de Boor, over the `level` knots on each side of `t`.
#[inline(always)]
fn raise(level: usize, knots: &[f64], t: f64, values: &mut [f64], slopes: &mut [f64]) {
    let (mut carried, mut last_share) = (0.0, 0.0);
    for index in 0..level {
        let (left, right) = (knots[index], knots[level + index]);
        // The reciprocal does not wait for the level below, as a division would.
        let share = values[index] * (right - left).recip();
        values[index] = carried + (right - t) * share;
        slopes[index] = level as f64 * (last_share - share);
        (carried, last_share) = ((t - left) * share, share);
    }
    values[level] = carried;
    slopes[level] = level as f64 * last_share;
}
