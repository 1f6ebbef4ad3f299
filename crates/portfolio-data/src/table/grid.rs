//! The values of a file, before anything is known about what they mean.

use crate::Error;
use crate::limits::Limit;
use crate::names::trimmed;
use crate::values::date::Moment;
use crate::values::is_missing;
use crate::values::number::{Number, currency_named};

/// Opens a number that a workbook stored as such, and sets off its unit. Text is trimmed of
/// control characters, so none can start with this.
const STORED: char = '\u{1}';

/// Rows of values in one buffer, at four bytes a value on top of the text. Blank rows are left out.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    text: String,
    /// Value `i` is `text[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<u32>,
    rows: Vec<Row>,
    /// Where the row that is being written starts in `bounds`.
    open: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    number: u32,
    first: u32,
    width: u32,
}

impl Row {
    /// As a spreadsheet numbers it.
    pub(crate) fn number(self) -> usize {
        self.number as usize
    }

    /// How many values it has, blank ones included.
    pub(crate) fn width(self) -> usize {
        self.width as usize
    }
}

impl Grid {
    pub(crate) fn with_capacity(bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            bounds: vec![0],
            rows: Vec::new(),
            open: 0,
        }
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(crate) fn field(&self, row: Row, column: usize) -> Field<'_> {
        if column >= row.width() {
            return Field("");
        }
        let at = row.first as usize + column;
        Field(&self.text[self.bounds[at] as usize..self.bounds[at + 1] as usize])
    }

    pub(crate) fn fields(&self, row: Row) -> impl Iterator<Item = Field<'_>> {
        (0..row.width()).map(move |column| self.field(row, column))
    }

    /// The values of a row that are not blank.
    pub(crate) fn filled(&self, row: Row) -> impl Iterator<Item = Field<'_>> {
        self.fields(row).filter(|field| !field.is_blank())
    }

    /// How many values the row that is being written has so far.
    pub(crate) fn open_width(&self) -> usize {
        self.bounds.len() - 1 - self.open
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        let is_tidy = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        let bytes = text.as_bytes();
        let is_trimmed = is_tidy(bytes.first()) && is_tidy(bytes.last());
        self.text += if is_trimmed { text } else { trimmed(text) };
        self.bounds.push(self.text.len() as u32);
    }

    /// Adds a stored number. Its unit is `%` or a currency, where its format shows one.
    pub(crate) fn push_number(&mut self, value: f64, unit: Option<&str>) {
        self.text.push(STORED);
        self.text += &value.to_string();
        if let Some(unit) = unit {
            self.text.push(STORED);
            self.text += unit;
        }
        self.bounds.push(self.text.len() as u32);
    }

    /// Refuses a row or a text that has outgrown the limits, which keep every offset in a `u32`.
    pub(crate) fn check_size(&self, file: &str) -> Result<(), Error> {
        Limit::COLUMNS.check(file, self.open_width())?;
        Limit::FILE.check(file, self.text.len())
    }

    pub(crate) fn end_row(&mut self, file: &str, number: usize) -> Result<(), Error> {
        if self.bounds[self.open] as usize == self.text.len() {
            self.bounds.truncate(self.open + 1);
            return Ok(());
        }
        self.rows.push(Row {
            number: number as u32,
            first: self.open as u32,
            width: self.open_width() as u32,
        });
        self.open = self.bounds.len() - 1;
        Limit::ROWS.check(file, self.rows.len())?;
        Limit::VALUES.check(file, self.open)
    }
}

/// One value of a grid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Field<'a>(&'a str);

impl<'a> Field<'a> {
    /// The digits and the unit of a stored number.
    fn stored(self) -> Option<(&'a str, &'a str)> {
        let number = self.0.strip_prefix(STORED)?;
        Some(number.split_once(STORED).unwrap_or((number, "")))
    }

    pub(crate) fn text(self) -> &'a str {
        self.stored().map_or(self.0, |(digits, _)| digits)
    }

    pub(crate) fn is_blank(self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn is_missing(self) -> bool {
        is_missing(self.text())
    }

    pub(crate) fn number(self) -> Option<Number> {
        let Some((digits, unit)) = self.stored() else {
            return Number::parse(self.0);
        };
        let value = digits.parse::<f64>().ok().filter(|value| !value.is_nan())?;
        let mut number = Number::exact(value);
        if !unit.is_empty() {
            (number.percent, number.currency) = (unit == "%", currency_named(unit));
        }
        Some(number)
    }

    /// Whether it is a number or a date.
    pub(crate) fn is_figure(self) -> bool {
        self.number().is_some() || Moment::parse(self.0).is_some()
    }

    /// Whether it says something in words.
    pub(crate) fn is_words(self) -> bool {
        !self.is_missing() && !self.is_figure()
    }
}
