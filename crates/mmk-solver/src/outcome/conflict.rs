//! Limits that cannot all be met.

use crate::problem::Limit;

/// The limits that a message names.
const MOST_NAMED: usize = 6;

/// One of the limits in a conflict. A year's floors count as one limit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Clash {
    /// The limit; for floors, the first of those that take part.
    pub limit: Limit,
    /// Its year.
    pub year: i32,
    /// For floors, every cell whose floor takes part. Otherwise empty.
    pub cells: Vec<usize>,
    /// Its bound; for floors, their total.
    pub bound: f64,
    /// The nearest bound that ends the conflict if nothing else changes.
    pub needed: f64,
    /// Whether a plan then exists. If not, other limits conflict too.
    pub is_enough: bool,
    /// Whether `needed` is only read off the conflict's prices, to save time on a large problem.
    /// The bound may then have to move further.
    pub is_estimate: bool,
    /// The part of the conflict's breach that goes per unit that the bound is loosened.
    pub(crate) relief: f64,
}

/// A goal that the nearest plan does not meet.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Miss {
    /// The sector.
    pub sector: String,
    /// The goal's year.
    pub year: i32,
    /// The mean score that is asked for.
    pub goal: f64,
    /// The mean score that is reached.
    pub score: f64,
}

/// Limits that cannot all be met.
#[derive(Debug, Clone, PartialEq)]
pub struct Conflict {
    pub(crate) clashes: Vec<Clash>,
    pub(crate) is_irreducible: bool,
    pub(crate) misses: Vec<Miss>,
    pub(crate) crossed: Vec<usize>,
}

impl Conflict {
    /// The limits, in order of year. Empty if forbidden moves alone rule out every plan.
    pub fn limits(&self) -> &[Clash] {
        &self.clashes
    }

    /// Whether any fewer of the limits were shown to be compatible. On a large problem the search
    /// for spare ones is cut short.
    pub fn is_irreducible(&self) -> bool {
        self.is_irreducible
    }

    /// Where only hard pathways stand in the way, the misses of the plan that keeps every other limit
    /// and misses them least in total. The largest, against its sector's score today, is first.
    pub fn misses(&self) -> &[Miss] {
        &self.misses
    }

    /// The cells that these limits give a least share above their greatest, in order.
    pub fn crossed_cells(&self) -> &[usize] {
        &self.crossed
    }

    pub(crate) fn of_forbidden_moves() -> Self {
        Self {
            clashes: Vec::new(),
            is_irreducible: true,
            misses: Vec::new(),
            crossed: Vec::new(),
        }
    }

    pub(crate) fn renamed(mut self, order: &[usize]) -> Self {
        for clash in &mut self.clashes {
            clash.limit = clash.limit.renamed(order);
            clash.cells.iter_mut().for_each(|cell| *cell = order[*cell]);
        }
        self.crossed
            .iter_mut()
            .for_each(|cell| *cell = order[*cell]);
        self.crossed.sort_unstable();
        self
    }
}

impl std::fmt::Display for Conflict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = |clash: &Clash| match clash.cells.len() {
            0 | 1 => format!("{} in {}", clash.limit, clash.year),
            count => format!("the floors of {count} cells in {}", clash.year),
        };
        let names = self.clashes.iter().take(MOST_NAMED).map(name);
        let mut names = names.collect::<Vec<_>>().join(", ");
        if self.clashes.len() > MOST_NAMED {
            names += &format!(" and {} more", self.clashes.len() - MOST_NAMED);
        }
        match self.clashes.len() {
            0 => write!(
                f,
                "no plan exists: the forbidden moves leave part of the book with no way to the end"
            ),
            1 => write!(f, "no plan meets the limits: {names} cannot be met"),
            _ => write!(f, "no plan meets the limits: these conflict: {names}"),
        }
    }
}
