//! A table with a row for each loan, checked and accounted for.

mod credit;
mod exposure;
mod join;
mod latest;
mod layout;
mod left_out;
mod loan;
mod rows;

use std::collections::BTreeSet;

use rayon::prelude::*;

pub use join::Join;
pub use layout::{BookLayout, Defaulted, Exposure, Unclassified, Unrated, Unscored};
pub use left_out::{LeftOut, Reason};
pub use loan::Loan;
pub(crate) use loan::{total_exposure, weighted_mean};

use crate::error::{counted, listed, quoted};
use crate::values::rating::Rating;
use crate::{Error, Note, Place, Table};
use join::Sources;
use rows::Rows;

/// The loans of a book. Every record of its table is either a [`Loan`] or [`LeftOut`].
#[derive(Debug, Clone)]
pub struct Book {
    name: String,
    sectors: Vec<String>,
    loans: Vec<Loan>,
    left_out: Vec<LeftOut>,
    currency: Option<String>,
    notes: Vec<Note>,
}

impl Book {
    /// Reads the loans of a table, with columns from other tables joined on.
    pub fn read(table: &Table, joins: &[Join<'_>], layout: &BookLayout) -> Result<Self, Error> {
        let mut notes = table.notes().to_vec();
        let sources = Sources::new(table, joins, &mut notes)?;
        let rows = Rows::read(&sources, layout)?;
        let verdicts = rows.verdicts()?;
        let mut book = Self {
            name: table.name().to_owned(),
            sectors: Vec::new(),
            loans: Vec::with_capacity(verdicts.iter().filter(|v| v.is_none()).count()),
            left_out: Vec::new(),
            currency: rows.exposures.currency.clone(),
            notes,
        };
        for (record, &verdict) in verdicts.iter().enumerate() {
            book.add(table, &rows, record, verdict);
        }
        book.sort();
        book.keep_held_sectors(&rows.sectors.names);
        book.account_for_rows()?;
        book.note_gaps(&rows);
        if rows.scores.source.is_some() {
            book.fill_with_sector_means("score", "unscored", Loan::score, |loan| &mut loan.score)?;
        }
        if rows.credit.is_some() {
            let paying = Loan::performing_spread;
            book.fill_with_sector_means("spread", "unrated", paying, |loan| &mut loan.spread)?;
        }
        Ok(book)
    }

    /// The name of the file, with the sheet if it is a workbook of several.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The sectors that hold a loan, in alphabetical order.
    pub fn sectors(&self) -> &[String] {
        &self.sectors
    }

    /// The loans that are used, by sector and then by score. There is at least one.
    pub fn loans(&self) -> &[Loan] {
        &self.loans
    }

    /// The rows that are not used, in the order of the file.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// The number of records in the table: loans and rows left out together.
    pub fn rows_read(&self) -> usize {
        self.loans.len() + self.left_out.len()
    }

    /// The currency of the exposures, where the file or the rates show it.
    pub fn currency(&self) -> Option<&str> {
        self.currency.as_deref()
    }

    /// What the user should be told: the tables' own notes, how well the joins matched, what was
    /// left out and what was filled in.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    fn add(&mut self, table: &Table, rows: &Rows<'_>, record: usize, verdict: Option<Reason>) {
        let id = rows.id.map_or("", |id| id.text(record)).into();
        let exposure = rows.exposures.amounts[record];
        if let Some(reason) = verdict {
            let row = table.row_number(record);
            self.left_out.push(LeftOut {
                row,
                id,
                exposure,
                reason,
            });
            return;
        }
        self.loans.push(Loan {
            id,
            sector: rows
                .sectors
                .of(record)
                .expect("a row with no sector has a verdict"),
            exposure: exposure.expect("a row with no exposure has been refused"),
            score: rows.scores.get(record),
            spread: match rows.standings[record] {
                Rating::Spread(spread) => Some(spread),
                Rating::Defaulted => Some(f64::INFINITY),
                Rating::Unrated | Rating::Unknown => None,
            },
            lgd: rows.lgds.get(record),
            maturity: rows.maturities.get(record),
        });
    }

    fn sort(&mut self) {
        self.loans.par_sort_unstable_by(Loan::canonical_order);
    }

    fn keep_held_sectors(&mut self, names: &[String]) {
        for loans in self.loans.chunk_by_mut(|a, b| a.sector == b.sector) {
            let number = self.sectors.len() as u32;
            self.sectors.push(names[loans[0].sector()].clone());
            loans.iter_mut().for_each(|loan| loan.sector = number);
        }
    }

    fn account_for_rows(&mut self) -> Result<(), Error> {
        let total = total_exposure(&self.loans);
        let notes = left_out::notes(&self.name, &self.left_out, total);
        if self.loans.is_empty() {
            let account = notes
                .iter()
                .map(Note::message)
                .collect::<Vec<_>>()
                .join("; ");
            return Err(self.error(format!(
                "no loan is left ({account}). Check the columns named"
            )));
        }
        if !total.is_finite() {
            return Err(
                self.error("the exposures are too large to add up. Use a larger unit".into())
            );
        }
        self.notes.extend(notes);
        Ok(())
    }

    /// Gaps that do not cost a loan its place.
    fn note_gaps(&mut self, rows: &Rows<'_>) {
        let lacking = |has: fn(&Loan) -> bool| self.loans.iter().filter(|l| !has(l)).count();
        let gaps = [
            (
                rows.lgds.source,
                lacking(|l| l.lgd.is_some()),
                "LGD, and the general one applies",
            ),
            (
                rows.maturities.source,
                lacking(|l| l.maturity.is_some()),
                "maturity, and so no floor",
            ),
        ];
        for (source, count, what) in gaps {
            if source.is_some() && count > 0 {
                self.note(format!("{} with no {what}", counted(count, "loan")));
            }
        }
        let unknown = (0..self.rows_read()).filter(|&r| rows.standings[r] == Rating::Unknown);
        let unknown: BTreeSet<&str> = unknown.filter_map(|r| Some(rows.credit?.text(r))).collect();
        if !unknown.is_empty() {
            let unknown = listed(unknown.into_iter().map(quoted), 8);
            self.note(format!(
                "not known as long-term ratings, and taken as unrated: {unknown}"
            ));
        }
    }

    fn fill_with_sector_means(
        &mut self,
        what: &str,
        setting: &str,
        known: fn(&Loan) -> Option<f64>,
        slot: fn(&mut Loan) -> &mut Option<f64>,
    ) -> Result<(), Error> {
        let (mut count, mut exposure) = (0, 0.0);
        for loans in self.loans.chunk_by_mut(|a, b| a.sector == b.sector) {
            if loans.iter_mut().all(|loan| slot(loan).is_some()) {
                continue;
            }
            let mean = weighted_mean(&*loans, known).ok_or_else(|| {
                let sector = quoted(&self.sectors[loans[0].sector()]);
                Place::new(&self.name).invalid(format!(
                    "no loan in {sector} has a {what}, so the sector has no mean. Fill one in, or \
                     set `{setting}` to \"drop\""
                ))
            })?;
            for loan in loans {
                if slot(loan).is_none() {
                    *slot(loan) = Some(mean);
                    (count, exposure) = (count + 1, exposure + loan.exposure);
                }
            }
        }
        if count > 0 {
            self.sort();
            let percent = 100.0 * (exposure / total_exposure(&self.loans));
            let loans = counted(count, "loan");
            self.note(format!(
                "gave {loans}, {percent:.1}% of the exposure, the sector's mean {what}"
            ));
        }
        Ok(())
    }

    fn note(&mut self, message: String) {
        self.notes.push(Note::new(&self.name, message));
    }

    pub(crate) fn error(&self, problem: String) -> Error {
        Place::new(&self.name).invalid(problem)
    }
}
