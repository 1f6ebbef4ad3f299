use crate::keyword::keywords;

/// What the caller knows about a file. Whatever is left unset is worked out from the file.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sheet to read from a workbook.
    pub sheet: Option<String>,
    /// The encoding of a text file that has no byte-order mark, such as `windows-1252`.
    pub encoding: Option<String>,
    /// The decimal mark, for columns whose own values do not show it.
    pub decimal: Option<Decimal>,
    /// The order of day and month, for columns whose own values do not show it.
    pub dates: Option<DateOrder>,
    /// Whether the table has a row of column names.
    pub header: Header,
    /// Columns that the caller will ask for. They point to the right sheet and header row.
    pub expected: Vec<String>,
}

/// Whether a table starts with a row of column names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// It does unless its first row holds only numbers and dates.
    #[default]
    Auto,
    /// It does, even if the names are numbers.
    Present,
    /// It does not, as in a matrix.
    Absent,
}

keywords! {
    /// The mark between the whole part of a number and its fraction.
    Decimal for "decimal" {
        /// `1,234.5`
        Point = "point",
        /// `1.234,5`
        Comma = "comma",
    }
}

keywords! {
    /// How a date such as `01/02/2030` is meant.
    DateOrder for "dates" {
        /// The first of February.
        DayFirst = "day-first",
        /// The second of January.
        MonthFirst = "month-first",
    }
}
