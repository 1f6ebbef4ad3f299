use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::Loan;
use crate::book::total_exposure;

/// The part of a portfolio that shares a sector and a score.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub(super) sector: usize,
    pub(super) score: f64,
    pub(super) spread: f64,
    pub(super) loans: usize,
    pub(super) credit: Vec<CreditClass>,
    /// Today's exposure by the year in which it matures.
    pub(super) maturing: BTreeMap<i32, f64>,
}

impl Cell {
    /// Its place in [`Portfolio::sectors`](crate::Portfolio::sectors).
    pub fn sector(&self) -> usize {
        self.sector
    }

    /// Its score. For a book, that is the exposure-weighted mean over its loans.
    pub fn score(&self) -> f64 {
        self.score
    }

    /// Its spread, or 0 if none is known. For a book, that is the exposure-weighted mean over the
    /// loans of its sector that are not in default.
    pub fn spread(&self) -> f64 {
        self.spread
    }

    /// How many of today's loans it holds. A cells file does not say, and gives 0.
    pub fn loans(&self) -> usize {
        self.loans
    }

    /// Its loans, grouped by PD and LGD. This is empty unless a book gives ratings or PDs.
    ///
    /// A cell that holds nothing today takes the target's loans in it, or else its sector's.
    pub fn credit(&self) -> &[CreditClass] {
        &self.credit
    }

    pub(super) fn running_after(&self, year: i32) -> f64 {
        let later = self.maturing.iter().filter(|(due, _)| **due > year);
        later.fold(0.0, |sum, (_, exposure)| sum + exposure)
    }
}

/// The loans of a cell that share a PD and an LGD.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CreditClass {
    weight: f64,
    spread: f64,
    lgd: Option<f64>,
}

impl CreditClass {
    /// Their share of the cell. The weights of a cell sum to 1.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The probability of default within a positive number of years, `1 - exp(-spread * horizon)`.
    pub fn pd(&self, horizon: f64) -> f64 {
        -(-self.spread * horizon).exp_m1()
    }

    /// The loss given default, if the book gives one.
    pub fn lgd(&self) -> Option<f64> {
        self.lgd
    }

    pub(super) fn group(loans: &[Loan]) -> Vec<Self> {
        let total = total_exposure(loans);
        let class = |loan: &Loan| {
            let weight = loan.exposure() / total;
            Some(Self {
                weight,
                spread: loan.spread()?,
                lgd: loan.lgd(),
            })
        };
        let key = |class: &Self| (class.spread.to_bits(), class.lgd.map(f64::to_bits));
        let mut classes: Vec<Self> = loans.iter().filter_map(class).collect();
        classes.par_sort_by_key(key);
        let merged = |alike: &[Self]| Self {
            weight: alike.iter().map(Self::weight).sum(),
            ..alike[0]
        };
        classes
            .chunk_by(|a, b| key(a) == key(b))
            .map(merged)
            .collect()
    }
}
