//! One reader for every table: bytes to a grid of values, then the header, then the records.

mod body;
mod column;
mod dates;
mod delimited;
mod grid;
mod header;
mod numbers;
mod ods;
mod options;
mod skipped;
mod totals;
mod workbook;

use std::path::Path;

pub use column::{Column, Kind};
pub use numbers::Unit;
pub use options::{DateOrder, Decimal, Header, ReadOptions};
pub use skipped::{Skip, SkippedRow};

use crate::error::{listed, quoted};
use crate::limits::Limit;
use crate::text::decode;
use crate::{Error, Note, Place, name_key, nearest, read_bytes};
use grid::{Grid, Row};
use header::Start;

/// The records of a CSV file or a worksheet, without its titles, notes and subtotals.
///
/// A table has at least one record. Values stay as they were written until a [`Column`] is asked
/// for its numbers or dates, so a column that nobody uses can hold anything.
#[derive(Debug, Clone)]
pub struct Table {
    name: String,
    grid: Grid,
    /// `None` for a workbook.
    separator: Option<u8>,
    has_header: bool,
    headings: Vec<Heading>,
    records: Vec<Row>,
    skipped: Vec<SkippedRow>,
    notes: Vec<Note>,
    options: ReadOptions,
}

#[derive(Debug, Clone)]
struct Heading {
    name: String,
    is_named: bool,
    /// The column of the grid.
    position: usize,
}

impl Table {
    /// Reads a CSV file or a workbook. Its content decides which it is, not its extension.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Self::from_bytes(&name, &read_bytes(path)?, options)
    }

    /// Reads a file that is already in memory. The name is for messages.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        Limit::FILE.check(name, bytes.len())?;
        if workbook::is_workbook(bytes) {
            let (grid, sheet) = workbook::read(name, bytes, options)?;
            let name = sheet.map_or(name.to_owned(), |s| format!("{name}, sheet {}", quoted(&s)));
            return Self::from_grid(name, grid, None, options);
        }
        let decoded = decode(name, bytes, options.encoding.as_deref())?;
        let (grid, separator) = delimited::read(name, &decoded.text, options.header)?;
        let mut table = Self::from_grid(name.to_owned(), grid, Some(separator), options)?;
        table.notes.extend(decoded.guessed.map(|encoding| {
            Note::new(
                name,
                format!("read as {encoding}; if names look wrong, set `encoding`"),
            )
        }));
        Ok(table)
    }

    fn from_grid(
        name: String,
        grid: Grid,
        separator: Option<u8>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let empty = |what| Place::new(&name).invalid(format!("{what}. Export the data again"));
        let start = header::find(&grid, options).ok_or_else(|| empty("there is no table in it"))?;
        let headings = headings(&grid, start, separator.is_some());
        Limit::VALUES.check(&name, headings.len().saturating_mul(grid.rows().len()))?;
        let positions: Vec<usize> = headings.iter().map(|heading| heading.position).collect();

        let (mut records, mut skipped) = (Vec::new(), Vec::new());
        let skips = body::classify(&grid, start, &positions);
        for (index, (&row, skip)) in grid.rows().iter().zip(skips).enumerate() {
            match skip {
                _ if start.is_header && index == start.index => {}
                Some(reason) => skipped.push(SkippedRow::new(&grid, row, reason)),
                None => records.push(row),
            }
        }
        if records.is_empty() {
            return Err(empty("there are no rows of data under its header"));
        }
        if separator.is_some() {
            delimited::check_widths(&name, &grid, grid.rows()[start.index], &records)?;
        }
        Ok(Self {
            notes: skipped::notes(&name, &skipped),
            name,
            grid,
            separator,
            has_header: start.is_header,
            headings,
            records,
            skipped,
            options: options.clone(),
        })
    }

    /// The name of the file, with the sheet if it is a workbook of several.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The options that it was read with.
    pub fn options(&self) -> &ReadOptions {
        &self.options
    }

    /// The number of records.
    #[expect(clippy::len_without_is_empty, reason = "a table is never empty")]
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether the file names its columns.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// The row in which a spreadsheet shows a record. Records count from 0.
    pub fn row_number(&self, record: usize) -> usize {
        self.records[record].number()
    }

    /// What the user should be told about how the file was read.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Every row that is neither blank, the header nor a record.
    pub fn skipped(&self) -> &[SkippedRow] {
        &self.skipped
    }

    /// The columns from left to right, without those that have neither a name nor a value.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column<'_>> + Clone {
        self.headings
            .iter()
            .map(|heading| Column::new(self, heading))
    }

    /// The column of this name as [`name_key`] compares names, if there is one.
    ///
    /// Two such columns are an error, unless just one of them is spelled exactly so.
    pub fn find(&self, name: &str) -> Result<Option<Column<'_>>, Error> {
        let key = name_key(name);
        let alike: Vec<_> = self
            .columns()
            .filter(|c| name_key(c.name()) == key)
            .collect();
        let exact: Vec<_> = alike.iter().filter(|c| c.name() == name).collect();
        match (&alike[..], &exact[..]) {
            ([], _) => Ok(None),
            ([only], _) | (_, &[only]) => Ok(Some(*only)),
            _ => Err(self.error(format!(
                "{} columns are called {}. Rename or remove all but one",
                alike.len(),
                quoted(name)
            ))),
        }
    }

    /// The column of this name, or an error that suggests the nearest.
    pub fn column(&self, name: &str) -> Result<Column<'_>, Error> {
        self.find(name)?
            .ok_or_else(|| self.no_column(name, self.columns()))
    }

    /// Every value as a number, row by row. Infinity is allowed; a missing value is not.
    pub fn matrix(&self) -> Result<Vec<Vec<f64>>, Error> {
        let mut rows = vec![Vec::with_capacity(self.headings.len()); self.len()];
        for column in self.columns() {
            for (row, value) in rows.iter_mut().zip(column.numbers_or_infinity()?) {
                row.push(value);
            }
        }
        Ok(rows)
    }

    /// The table of only some records, which keep their row numbers. `None` if none is kept.
    pub fn filtered(&self, keep: impl Fn(usize) -> bool) -> Option<Self> {
        let records: Vec<Row> = (0..self.len())
            .filter(|&record| keep(record))
            .map(|record| self.records[record])
            .collect();
        (!records.is_empty()).then(|| Self {
            records,
            ..self.clone()
        })
    }

    /// An error about the whole file, for a check that the caller makes.
    pub fn error(&self, problem: impl Into<String>) -> Error {
        Place::new(&self.name).invalid(problem)
    }

    pub(crate) fn no_column<'a>(
        &self,
        name: &str,
        columns: impl Iterator<Item = Column<'a>>,
    ) -> Error {
        let names: Vec<&str> = columns.map(|column| column.name()).collect();
        let remedy = match nearest(name, names.iter().copied()) {
            _ if !self.has_header => "Add a first row that names the columns".to_owned(),
            Some(near) => format!("Did you mean {}?", quoted(near)),
            None => format!(
                "The columns are {}",
                listed(names.into_iter().map(quoted), 25)
            ),
        };
        self.error(format!("there is no column {}. {remedy}", quoted(name)))
    }
}

/// In a worksheet, what stands to the right of the header is a remark, not a column.
fn headings(grid: &Grid, start: Start, is_text: bool) -> Vec<Heading> {
    let rows = &grid.rows()[start.index..];
    let width = match start.is_header || is_text {
        true => rows[0].width(),
        false => rows.iter().map(|row| row.width()).max().unwrap_or(0),
    };
    let mut is_used = vec![false; width];
    for &row in rows {
        for (is_used, field) in is_used.iter_mut().zip(grid.fields(row)) {
            *is_used = *is_used || !field.is_blank();
        }
    }
    let heading = |position: usize| {
        let text = grid.field(rows[0], position).text();
        let is_named = start.is_header && !text.is_empty();
        let name = match is_named {
            true => text.split_whitespace().collect::<Vec<_>>().join(" "),
            false => format!("column {}", position + 1),
        };
        is_used[position].then_some(Heading {
            name,
            is_named,
            position,
        })
    };
    (0..width).filter_map(heading).collect()
}
