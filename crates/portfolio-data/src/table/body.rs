//! Which of the rows under the header are records, and which are only there for the reader.

use rayon::prelude::*;

use super::grid::{Field, Grid, Row};
use super::header::{self, Start};
use super::{Skip, totals};
use crate::values::number::currency_named;

/// Rows, spread over the table, that show what a record looks like.
const SAMPLE_ROWS: usize = 400;
/// Words that open a footnote.
#[rustfmt::skip]
const NOTE_OPENINGS: [&str; 9] = [
    "*", "source:", "sources:", "note:", "notes:", "generated ", "exported ", "printed ", "end of ",
];
const UNITS: [&str; 24] = [
    "unit",
    "units",
    "text",
    "date",
    "year",
    "years",
    "days",
    "months",
    "bp",
    "bps",
    "pct",
    "percent",
    "k",
    "m",
    "mn",
    "bn",
    "million",
    "millions",
    "thousands",
    "t",
    "kg",
    "points",
    "index",
    "in",
];

/// What a record of this table looks like.
pub(super) struct Shape<'a> {
    pub grid: &'a Grid,
    /// Columns of numbers or dates.
    pub figures: Vec<usize>,
    /// The other columns.
    pub labels: Vec<usize>,
    /// Columns that most records fill.
    pub usual: Vec<usize>,
}

impl<'a> Shape<'a> {
    fn of(grid: &'a Grid, rows: &[Row], columns: &[usize]) -> Self {
        let step = rows.len().div_ceil(SAMPLE_ROWS).max(1);
        let mut sample: Vec<Row> = rows.iter().step_by(step).copied().collect();
        sample.retain(|&row| columns.len() < 3 || grid.filled(row).count() > 1);
        let mut figures = header::figure_columns(grid, &sample);
        figures.retain(|column| columns.binary_search(column).is_ok());
        let is_usual = |&column: &usize| {
            let filled = sample
                .iter()
                .filter(|&&row| !grid.field(row, column).is_blank());
            2 * filled.count() > sample.len()
        };
        let all = || columns.iter().copied();
        Self {
            grid,
            labels: all()
                .filter(|c| figures.binary_search(c).is_err())
                .collect(),
            usual: all().filter(is_usual).collect(),
            figures,
        }
    }

    /// How many of the usual columns a row leaves blank.
    pub(super) fn gaps(&self, row: Row) -> usize {
        self.usual
            .iter()
            .filter(|&&c| self.grid.field(row, c).is_blank())
            .count()
    }

    /// Whether a row fills at most half of the usual columns.
    pub(super) fn is_sparse(&self, row: Row) -> bool {
        !self.usual.is_empty() && 2 * self.gaps(row) >= self.usual.len()
    }

    fn has_figures(&self, row: Row) -> bool {
        self.figures
            .iter()
            .any(|&c| self.grid.field(row, c).is_figure())
    }

    /// A row such as `, EUR, %, years`.
    fn is_units(&self, row: Row) -> bool {
        let is_unit = |field: Field<'_>| {
            let text = field.text();
            let is_word = |word: &str| {
                currency_named(word).is_some() || UNITS.iter().any(|u| u.eq_ignore_ascii_case(word))
            };
            !field.is_figure()
                && (text.starts_with(['(', '[', '%', '-']) || text.split([' ', '/']).any(is_word))
        };
        let is_label = |&column: &usize| {
            let field = self.grid.field(row, column);
            field.is_words() && !is_unit(field)
        };
        !self.has_figures(row)
            && self
                .figures
                .iter()
                .any(|&c| is_unit(self.grid.field(row, c)))
            && !self.labels.iter().any(is_label)
    }

    /// A heading between records: one piece of text, where a record has several values.
    fn is_heading(&self, row: Row) -> bool {
        let mut said = self.grid.fields(row).filter(|field| !field.is_missing());
        self.usual.len() >= 3
            && self.is_sparse(row)
            && said.next().is_some_and(Field::is_words)
            && said.next().is_none()
    }

    /// A row at the foot that is worded as a note, or is sparse and stands apart from the table.
    fn is_footer(&self, row: Row, is_set_apart: bool) -> bool {
        let Some(first) = self.grid.filled(row).next().filter(|f| f.is_words()) else {
            return false;
        };
        let text = first.text().to_lowercase();
        let is_lone = self.grid.filled(row).count() == 1;
        let is_worded_as_note = header::is_remark(self.grid, row)
            || NOTE_OPENINGS
                .iter()
                .any(|opening| text.starts_with(opening))
            || (is_lone && text.split(' ').count() > 3);
        let is_thin = self.is_sparse(row) && self.grid.filled(row).count() <= 2;
        if self.has_figures(row) {
            is_thin && is_set_apart && is_worded_as_note
        } else {
            (is_thin && is_set_apart)
                || (is_worded_as_note && (is_lone || is_thin || !self.figures.is_empty()))
        }
    }
}

/// For each row of the grid, why it is not a record, or `None` if it is one.
pub(super) fn classify(grid: &Grid, start: Start, columns: &[usize]) -> Vec<Option<Skip>> {
    let first = start.index + usize::from(start.is_header);
    let header = start.is_header.then(|| grid.rows()[start.index]);
    let rows = &grid.rows()[first..];
    let shape = Shape::of(grid, rows, columns);

    let reason = |&row: &Row| {
        if header.is_some_and(|header| header::is_repeat(grid, row, header)) {
            Some(Skip::RepeatedHeader)
        } else if columns.iter().all(|&c| grid.field(row, c).is_blank()) || shape.is_heading(row) {
            Some(Skip::Note)
        } else {
            None
        }
    };
    let mut skips: Vec<Option<Skip>> = rows.par_iter().map(reason).collect();
    if start.is_header && rows.first().is_some_and(|&row| shape.is_units(row)) {
        skips[0] = Some(Skip::Units);
    }
    mark_footer(&shape, rows, &mut skips);
    totals::mark(&shape, rows, &mut skips);

    let mut all = vec![Some(Skip::Title); first];
    all.append(&mut skips);
    all
}

fn mark_footer(shape: &Shape<'_>, rows: &[Row], skips: &mut [Option<Skip>]) {
    let could_be_footer =
        |&index: &usize| skips[index].is_some() || shape.is_footer(rows[index], true);
    let foot = (1..rows.len()).rev().take_while(could_be_footer).last();
    let mut is_set_apart = false;
    for index in foot.unwrap_or(rows.len())..rows.len() {
        is_set_apart |= rows[index].number() > rows[index - 1].number() + 1;
        if shape.is_footer(rows[index], is_set_apart) {
            skips[index] = Some(Skip::Note);
        }
    }
}
