//! The values that each point has had so far, which later corners refer back to.

const NONE: u32 = u32::MAX;

/// A list for each point, to which values are added and from which they are taken by age.
pub(crate) struct History<T> {
    /// For each point: its newest entry, and how many it has.
    points: Vec<(u32, u32)>,
    entries: Vec<Entry<T>>,
}

struct Entry<T> {
    value: T,
    older: u32,
    /// An entry further back, by which a long list is crossed in few steps: entry number n links to
    /// the number that is n without its lowest set bit.
    leap: u32,
}

impl<T: Copy> History<T> {
    /// `values` is a guess at how many there will be.
    pub(crate) fn new(points: usize, values: usize) -> Self {
        Self { points: vec![(NONE, 0); points], entries: Vec::with_capacity(values) }
    }

    /// How many values a point has.
    #[inline(always)]
    pub(crate) fn count(&self, point: u32) -> u32 {
        self.points[point as usize].1
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, point: u32, value: T) {
        let (older, count) = self.points[point as usize];
        let leap = self.find(older, count, count & (count + 1));
        self.points[point as usize] = (self.entries.len() as u32, count + 1);
        self.entries.push(Entry { value, older, leap });
    }

    /// The value that was added `age` values before a point's newest.
    #[inline(always)]
    pub(crate) fn get(&self, point: u32, age: u32) -> Option<T> {
        let (newest, count) = self.points[point as usize];
        let entry = self.find(newest, count, count.checked_sub(age)?);
        self.entries.get(entry as usize).map(|entry| entry.value)
    }

    /// The age of a value among a point's newest `searched` ones.
    #[inline(always)]
    pub(crate) fn age_of(&self, point: u32, value: T, searched: u32) -> Option<u32>
    where
        T: PartialEq,
    {
        let entry = |place: u32| self.entries.get(place as usize);
        let entries =
            std::iter::successors(entry(self.points[point as usize].0), |it| entry(it.older));
        (0..searched).zip(entries).find(|(_, entry)| entry.value == value).map(|(age, _)| age)
    }

    /// From the entry with some number, counted from 1, back to that with a `wanted` one.
    #[inline(always)]
    fn find(&self, mut entry: u32, mut number: u32, wanted: u32) -> u32 {
        while number > wanted {
            let (here, far) = (&self.entries[entry as usize], number & (number - 1));
            (entry, number) =
                if far >= wanted { (here.leap, far) } else { (here.older, number - 1) };
        }
        entry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_found_by_age() {
        let mut history = History::new(2, 0);
        (0..200).for_each(|value| history.add(value % 2, value));
        assert!((0..100).all(|age| history.get(1, age) == Some(199 - 2 * age)));
        assert_eq!([history.get(0, 100), history.get(0, 101)], [None; 2]);
    }
}
