//! One bound on all the work that CSS can cause.

use std::cell::Cell;

use crate::base::error::{Error, Result};
use crate::base::limits;

/// The steps that are left. A step is about one test of a selector against an element.
pub(super) struct StepBudget(Cell<usize>);

impl StepBudget {
    pub fn new() -> Self {
        Self(Cell::new(limits::SVG_CSS_STEPS))
    }

    /// Spends `steps`, and returns whether any are left.
    pub fn take(&self, steps: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(steps));
        self.0.get() > 0
    }

    pub fn spend(&self, steps: usize) -> Result<()> {
        if self.take(steps) {
            return Ok(());
        }
        Err(Error::too_large(format!("the drawing's CSS takes over {} steps to apply", limits::SVG_CSS_STEPS)))
    }

    /// Pays for reading or copying `text`.
    pub fn spend_on(&self, text: &str) -> Result<()> {
        self.spend(2 + text.len() / 2)
    }
}
