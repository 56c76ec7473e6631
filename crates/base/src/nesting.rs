//! Noticing a graph that nests too deep while it is still being read.

/// The longest chains known so far above and below each item.
///
/// Items that come from the bottom up or from the top down are measured exactly, so a file need
/// not fit into memory to be refused. Any other order is left to a check of the whole graph.
#[derive(Debug, Default)]
pub struct Nesting(Vec<Chains>);

#[derive(Debug, Clone, Copy, Default)]
struct Chains {
    above: usize,
    below: usize,
}

impl Nesting {
    /// Takes note that one item holds another, and gives a depth that the graph has at least.
    ///
    /// Items are numbered from 0, without wide gaps.
    #[inline]
    pub fn link(&mut self, outer: usize, inner: usize) -> usize {
        // A cycle has a message of its own.
        if outer == inner {
            return 0;
        }
        let all = &mut self.0;
        all.resize(all.len().max(outer.max(inner) + 1), Chains::default());
        let (above, below) = (all[outer].above + 1, all[inner].below + 1);
        all[inner].above = all[inner].above.max(above);
        all[outer].below = all[outer].below.max(below);
        above.max(below)
    }
}
