//! The cap on pivots.

use crate::Error;

pub(super) struct Budget {
    spent: usize,
    most: usize,
}

impl Budget {
    pub fn new(most: usize) -> Self {
        Self { spent: 0, most }
    }

    /// Counts one pivot, and returns how many there have been.
    pub fn spend(&mut self) -> Result<usize, Error> {
        if self.spent == self.most {
            return Err(self.not_converged());
        }
        self.spent += 1;
        Ok(self.spent)
    }

    pub fn not_converged(&self) -> Error {
        Error::NotConverged {
            method: "the network simplex",
            iterations: self.spent,
        }
    }
}
