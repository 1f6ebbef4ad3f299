//! A book's own columns, and those that it takes from other files.

use std::collections::{BTreeSet, HashMap};

use crate::error::{listed, quoted};
use crate::names::identifier_key;
use crate::{Column, Error, Note, Table, name_key};

/// Unmatched keys that are shown.
const KEYS_SHOWN: usize = 5;

/// Another table whose columns a book takes on, matched by a key.
#[derive(Debug, Clone)]
pub struct Join<'a> {
    table: &'a Table,
    book_key: String,
    file_key: String,
}

impl<'a> Join<'a> {
    /// Matches the book's column `book_key` with the table's column `file_key`, ignoring case and
    /// outer spaces. The book's key may come from an earlier join.
    pub fn new(table: &'a Table, book_key: impl Into<String>, file_key: impl Into<String>) -> Self {
        Self {
            table,
            book_key: book_key.into(),
            file_key: file_key.into(),
        }
    }
}

/// The columns that a book's rows can draw on.
pub(super) struct Sources<'a> {
    pub book: &'a Table,
    joined: Vec<Joined<'a>>,
}

struct Joined<'a> {
    table: &'a Table,
    key: Column<'a>,
    /// For each record of the book, its record in this table.
    matches: Vec<Option<u32>>,
    /// Pairs of records with one key, which the book uses.
    repeats: Vec<[usize; 2]>,
}

/// A column, seen from the book's records.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub column: Column<'a>,
    book: &'a Table,
    matches: Option<&'a [Option<u32>]>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(
        book: &'a Table,
        joins: &[Join<'a>],
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let mut sources = Self {
            book,
            joined: Vec::new(),
        };
        for join in joins {
            notes.extend_from_slice(join.table.notes());
            let book_key = sources.column(&join.book_key)?;
            let joined = Joined::new(join, book_key)?;
            notes.extend(joined.match_rate(book_key)?);
            sources.joined.push(joined);
        }
        Ok(sources)
    }

    /// The book's own column, or else that of the first join to have it.
    pub(super) fn find(&self, name: &str) -> Result<Option<Source<'_>>, Error> {
        let book = self.book;
        if let Some(column) = book.find(name)? {
            return Ok(Some(Source {
                column,
                book,
                matches: None,
            }));
        }
        for joined in &self.joined {
            if let Some(column) = joined.table.find(name)? {
                joined.check_repeats(column)?;
                return Ok(Some(Source {
                    column,
                    book,
                    matches: Some(&joined.matches),
                }));
            }
        }
        Ok(None)
    }

    pub(super) fn column(&self, name: &str) -> Result<Source<'_>, Error> {
        let joined = self.joined.iter().flat_map(|joined| joined.table.columns());
        self.find(name)?
            .ok_or_else(|| self.book.no_column(name, self.book.columns().chain(joined)))
    }

    pub(super) fn optional(&self, name: &Option<String>) -> Result<Option<Source<'_>>, Error> {
        name.as_deref().map(|name| self.column(name)).transpose()
    }
}

impl<'a> Joined<'a> {
    fn new(join: &Join<'a>, book_key: Source<'_>) -> Result<Self, Error> {
        let key = join.table.column(&join.file_key)?;
        let mut records = HashMap::with_capacity(join.table.len());
        let mut repeats = Vec::new();
        for record in (0..join.table.len()).filter(|&record| !key.text(record).is_empty()) {
            let first = *records.entry(join_key(key.text(record))).or_insert(record);
            if first != record {
                repeats.push([first, record]);
            }
        }
        let mut is_used = vec![false; join.table.len()];
        let look_up = |record| {
            let found = *records.get(&join_key(book_key.text(record)))?;
            is_used[found] = true;
            Some(found as u32)
        };
        let matches = (0..book_key.book.len()).map(look_up).collect();
        repeats.retain(|&[first, _]| is_used[first]);
        Ok(Self {
            table: join.table,
            key,
            matches,
            repeats,
        })
    }

    /// A note if some rows find no match, and an error if none does.
    fn match_rate(&self, book_key: Source<'_>) -> Result<Option<Note>, Error> {
        let rows = self.matches.len();
        let unmatched = || (0..rows).filter(|&record| self.matches[record].is_none());
        let matched = rows - unmatched().count();
        if matched == rows {
            return Ok(None);
        }
        let keys: BTreeSet<&str> = unmatched().map(|record| book_key.text(record)).collect();
        let keys = listed(keys.into_iter().map(quoted), KEYS_SHOWN);
        let (name, file) = (quoted(book_key.column.name()), self.table.name());
        if matched == 0 {
            return Err(book_key.book.error(format!(
                "no {name} matches a row of {file}. The book has {keys}, and that file has keys \
                 such as {}. Check the columns named in `on`",
                quoted(self.key.text(0))
            )));
        }
        let percent = 100 * matched / rows;
        let message = format!(
            "{matched} of {rows} rows ({percent}%) match {file} on {name}; not found: {keys}"
        );
        Ok(Some(Note::new(book_key.book.name(), message)))
    }

    fn check_repeats(&self, column: Column<'_>) -> Result<(), Error> {
        let differs =
            |&&[first, second]: &&[usize; 2]| !is_same(column.text(first), column.text(second));
        let Some(&[first, second]) = self.repeats.iter().find(differs) else {
            return Ok(());
        };
        let problem = format!(
            "the key {} has {} here and {} in row {}. Keep one row for each key",
            quoted(self.key.text(second)),
            quoted(column.text(second)),
            quoted(column.text(first)),
            self.table.row_number(first),
        );
        Err(column.error(second, problem))
    }
}

/// A column of whole numbers with gaps often comes back from other programs as `12.0`.
pub(super) fn join_key(text: &str) -> String {
    let whole = text
        .strip_suffix(".0")
        .filter(|t| t.bytes().all(|b| b.is_ascii_digit()));
    identifier_key(whole.unwrap_or(text))
}

/// Whether two texts are one name or one number.
pub(super) fn is_same(a: &str, b: &str) -> bool {
    name_key(a) == name_key(b) || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a))
}

impl<'a> Source<'a> {
    /// The record of this column's table that a record of the book draws on.
    pub(super) fn record(&self, record: usize) -> Option<usize> {
        self.matches.map_or(Some(record), |matches| {
            matches[record].map(|found| found as usize)
        })
    }

    pub(super) fn text(&self, record: usize) -> &'a str {
        self.record(record)
            .map_or("", |record| self.column.text(record))
    }

    /// Values read from the column, one for each record of the book.
    pub(super) fn align<T: Copy>(&self, values: Vec<Option<T>>) -> Vec<Option<T>> {
        match self.matches {
            None => values,
            Some(matches) => matches
                .iter()
                .map(|&found| values[found? as usize])
                .collect(),
        }
    }

    /// An error at the value, or at the book's row if the join found no value for it.
    pub(super) fn error(&self, record: usize, problem: String) -> Error {
        match self.record(record) {
            Some(record) => self.column.error(record, problem),
            None => {
                let place =
                    crate::Place::new(self.book.name()).at_row(self.book.row_number(record));
                let problem = format!("the join has no match for this row, so {problem}");
                place.in_column(self.column.name()).invalid(problem)
            }
        }
    }
}
