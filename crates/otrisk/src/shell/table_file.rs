//! Tables that are named on the command line.

use std::path::Path;

use portfolio_data::{DateOrder, Decimal, Header, ReadOptions, Table};

use super::{Context, Failure};

/// The options that settle what a table leaves ambiguous. Flatten them into a command's `Args`.
#[derive(clap::Args, Default)]
pub struct TableArgs {
    /// The sheet to read from a workbook
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// The encoding of a text file, such as windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_name = "point|comma", help_heading = HEADING)]
    decimal: Option<Decimal>,
    /// The order of day and month, where the dates do not show it
    #[arg(long, value_name = "day-first|month-first", help_heading = HEADING)]
    dates: Option<DateOrder>,
}

const HEADING: &str = "Reading tables";

impl TableArgs {
    /// Opens a table and records it as an input. The `expected` columns point to its sheet and its
    /// header row. Pass on its `notes` as warnings once its columns have been read.
    pub fn open(
        &self,
        path: &Path,
        header: Header,
        expected: &[&str],
        context: &Context,
    ) -> Result<Table, Failure> {
        let mut options = ReadOptions::default();
        options.sheet.clone_from(&self.sheet);
        options.encoding.clone_from(&self.encoding);
        options.decimal = self.decimal;
        options.dates = self.dates;
        options.header = header;
        options.expected = expected.iter().map(|&name| name.to_owned()).collect();
        Ok(Table::open(context.input(path), &options)?)
    }
}
