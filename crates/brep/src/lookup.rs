//! Finding a parameter among many rising ones without searching them all.

/// Fewer values are searched as quickly without a table.
const FEWEST: usize = 8;

/// For each of some equal steps through the range of the values, how many come before that step.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Lookup {
    low: f64,
    steps_per_unit: f64,
    before: Vec<u32>,
}

impl Lookup {
    pub(crate) fn new(values: &[f64]) -> Self {
        let (count, [low, .., high]) = (values.len(), values) else { return Self::default() };
        if count < FEWEST || u32::try_from(count).is_err() {
            return Self::default();
        }
        let steps_per_unit = count as f64 / (high - low);
        let mut lookup = Self { low: *low, steps_per_unit, before: vec![0; count + 1] };
        for &value in values {
            let step = lookup.step(value);
            lookup.before[step + 1] += 1;
        }
        (1..=count).for_each(|step| lookup.before[step] += lookup.before[step - 1]);
        lookup
    }

    #[inline]
    fn step(&self, t: f64) -> usize {
        (((t - self.low) * self.steps_per_unit) as u32 as usize).min(self.before.len() - 2)
    }

    /// How many of the values that it was made from are at most `t`.
    #[inline]
    pub(crate) fn count_up_to(&self, values: &[f64], t: f64) -> usize {
        let [first, end] = match self.before.is_empty() {
            true => [0, values.len()],
            false => [0, 1].map(|next| self.before[self.step(t) + next] as usize),
        };
        first + values[first..end].partition_point(|&value| value <= t)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_as_a_full_search_does() {
        let bunched = (0..40).map(|step| f64::from(step / 2).powi(5) - 7.0).collect();
        for values in [bunched, vec![3.0; 12], vec![1.0, 2.0], Vec::new()] {
            let lookup = Lookup::new(&values);
            let near = values.iter().flat_map(|t: &f64| [t.next_down(), *t, t.next_up(), t + 0.5]);
            for t in near.chain([f64::MIN, f64::INFINITY]) {
                let wanted = values.partition_point(|&value| value <= t);
                assert_eq!(lookup.count_up_to(&values, t), wanted, "{t} in {values:?}");
            }
        }
    }
}
