//! Noticing blocks that nest too deep while they are still being read.

use facetry_base::{Job, Result};

use crate::{BlockId, Entity};

/// The longest chains known so far above and below each block.
///
/// Blocks that come from the bottom up or from the top down are measured exactly, so a file need
/// not fit into memory to be refused. Any other order is left to [`Layout::check`](crate::Layout::check).
#[derive(Debug, Default)]
pub struct Nesting(Vec<Chains>);

#[derive(Debug, Clone, Copy, Default)]
struct Chains {
    above: usize,
    below: usize,
}

impl Nesting {
    /// Takes note of an entity in a block, or in none.
    #[inline]
    pub fn add(&mut self, owner: Option<BlockId>, entity: &Entity, job: &Job) -> Result<()> {
        let Some((owner, instance)) = owner.zip(entity.instance()) else { return Ok(()) };
        let (outer, inner, all) = (owner.index(), instance.block.index(), &mut self.0);
        // A cycle has a message of its own.
        if outer == inner {
            return Ok(());
        }
        all.resize(all.len().max(outer.max(inner) + 1), Chains::default());
        let (above, below) = (all[outer].above + 1, all[inner].below + 1);
        all[inner].above = all[inner].above.max(above);
        all[outer].below = all[outer].below.max(below);
        job.check_depth(above.max(below), "blocks")
    }
}
