//! Finding which of some numbered things hang together.

/// Disjoint sets of the numbers from 0 to below 2³², each named by its least.
#[derive(Debug, Clone)]
pub struct DisjointSets(Vec<u32>);

impl DisjointSets {
    /// `count` sets of one number each.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The least number in the set of `item`.
    #[inline]
    pub fn first(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            let above = self.0[self.0[item] as usize];
            (self.0[item], item) = (above, above as usize);
        }
        item
    }

    /// Makes one set of those of two numbers.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
