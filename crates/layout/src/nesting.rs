//! Noticing blocks that nest too deep while they are still being read.

use facetry_base::{Job, Result};

use crate::{BlockId, Entity};

/// The depth of the blocks read so far. [`Layout::check`](crate::Layout::check) has the last word.
#[derive(Debug, Default)]
pub struct Nesting(facetry_base::Nesting);

impl Nesting {
    /// Takes note of an entity in a block, or in none.
    #[inline]
    pub fn add(&mut self, owner: Option<BlockId>, entity: &Entity, job: &Job) -> Result<()> {
        let Some((owner, instance)) = owner.zip(entity.instance()) else { return Ok(()) };
        job.check_depth(self.0.link(owner.index(), instance.block.index()), "blocks")
    }
}
