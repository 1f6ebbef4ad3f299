//! A portfolio as cells of sector and score.

mod bins;
mod cell;
mod from_book;
mod from_cells;
mod tilt;

use std::collections::BTreeMap;

pub use bins::Bins;
pub use cell::{Cell, CreditClass};
pub use from_book::{Coverage, Target};

use crate::Note;

/// What is held today in each cell, and where it should end up.
///
/// Every list has an entry for each cell, in the order of [`Portfolio::cells`].
#[derive(Debug, Clone)]
pub struct Portfolio {
    sectors: Vec<String>,
    cells: Vec<Cell>,
    total_exposure: f64,
    now: Vec<f64>,
    target: Option<Vec<f64>>,
    risks: Option<Vec<f64>>,
    /// Shares that a cells file holds in place, by year.
    stated_floors: BTreeMap<i32, Vec<f64>>,
    notes: Vec<Note>,
}

impl Portfolio {
    /// The names of the sectors.
    pub fn sectors(&self) -> &[String] {
        &self.sectors
    }

    /// The cells: in file order for a cells file, and by sector and then by score for a book.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Today's whole exposure, in the file's own units.
    pub fn total_exposure(&self) -> f64 {
        self.total_exposure
    }

    /// Today's shares, which sum to 1.
    pub fn now(&self) -> Vec<f64> {
        self.now.clone()
    }

    /// The target's shares, which sum to 1.
    pub fn target(&self) -> Option<Vec<f64>> {
        self.target.clone()
    }

    /// The risk per unit held, from the `risk` column of a cells file.
    pub fn risks(&self) -> Option<Vec<f64>> {
        self.risks.clone()
    }

    /// The least share held in a year: a cells file's `floor_YEAR` column, or the loans of a book
    /// that mature in a later year.
    pub fn floors(&self, year: i32) -> Vec<f64> {
        let running = |(cell, &now): (&Cell, &f64)| {
            // Rounding must not lift a floor above what is held.
            (cell.running_after(year) / self.total_exposure).min(now)
        };
        let stated = self.stated_floors.get(&year).cloned();
        stated.unwrap_or_else(|| self.cells.iter().zip(&self.now).map(running).collect())
    }

    /// The years for which a cells file has a `floor_YEAR` column, rising.
    pub fn floor_years(&self) -> Vec<i32> {
        self.stated_floors.keys().copied().collect()
    }

    /// What the user should be told, including the notes of the tables and books it was made from.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
