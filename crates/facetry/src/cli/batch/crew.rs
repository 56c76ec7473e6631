//! Who carries out a batch's orders.

use super::delegate::Delegate;
use super::order::{Order, Reply};
use super::pool::Pool;
use crate::Result;

pub(super) enum Crew {
    Here(Pool),
    Elsewhere(Delegate),
}

impl Crew {
    /// How many orders it takes at a time.
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Here(pool) => pool.width(),
            Self::Elsewhere(delegate) => delegate.width,
        }
    }

    /// Waits for an order's reply. `left` more are to come. An error ends the batch.
    pub(super) fn carry_out(&self, order: Order, left: usize) -> Result<Reply> {
        match self {
            Self::Here(pool) => pool.carry_out(order, left),
            Self::Elsewhere(delegate) => delegate.carry_out(order),
        }
    }

    /// Makes the orders at hand, and all later ones, fail.
    pub(super) fn stop(&self) {
        match self {
            Self::Here(pool) => pool.stop(),
            Self::Elsewhere(delegate) => delegate.stop(),
        }
    }
}
