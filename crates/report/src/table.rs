use comfy_table::{CellAlignment, presets};
use maud::{Markup, html};

use crate::format::exact;
use crate::{Format, Value, printable};

/// Text longer than this may wrap in an HTML table; shorter text keeps to one line.
const UNBROKEN_TEXT: usize = 24;

/// The characters that fit across a phone. There, a wider table shows each row as a card.
const PHONE_WIDTH: usize = 42;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    key: String,
    pub heading: String,
    pub format: Format,
}

/// Rows of text and numbers under typed columns.
#[derive(Clone, Debug)]
pub struct Table {
    name: String,
    title: String,
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Vec<Value>>,
}

impl Table {
    /// A table with no columns. `name` is for its file and its sheet, `title` for its caption.
    pub fn new(name: impl Into<String>, title: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Adds a column that has the same name everywhere.
    #[must_use]
    pub fn column(self, name: impl Into<String>, format: Format) -> Self {
        let name = name.into();
        self.headed(name.clone(), name, format)
    }

    /// Adds a column named `key` in CSV and `heading` wherever a person reads it.
    #[must_use]
    pub fn headed(
        mut self,
        key: impl Into<String>,
        heading: impl Into<String>,
        format: Format,
    ) -> Self {
        self.columns.push(Column {
            key: key.into(),
            heading: heading.into(),
            format,
        });
        self
    }

    /// Adds a row.
    ///
    /// # Panics
    /// If it does not have one value for each column.
    pub fn push(&mut self, row: impl IntoIterator<Item = Value>) {
        let row: Vec<_> = row.into_iter().collect();
        assert_eq!(row.len(), self.columns.len(), "a row of {}", self.name);
        self.rows.push(row);
    }

    /// Adds a column with its values, as [`headed`](Self::headed) adds an empty one. Rows are added
    /// as needed, and left empty where a column runs short.
    pub fn push_column(
        &mut self,
        key: impl Into<String>,
        heading: impl Into<String>,
        format: Format,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) {
        let values: Vec<Value> = values.into_iter().map(Into::into).collect();
        self.rows.resize(
            self.len().max(values.len()),
            vec![Value::Empty; self.columns.len()],
        );
        let padded = values.into_iter().chain(std::iter::repeat(Value::Empty));
        self.rows
            .iter_mut()
            .zip(padded)
            .for_each(|(row, value)| row.push(value));
        self.columns.push(Column {
            key: key.into(),
            heading: heading.into(),
            format,
        });
    }

    /// The name of its file and its sheet.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its caption.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// A copy with at most this many rows, whose title says so if any were cut.
    #[must_use]
    pub fn head(&self, rows: usize) -> Self {
        let mut title = self.title.clone();
        if rows < self.len() {
            let all = Format::Fixed(0).show(self.len() as f64);
            title += &format!(" (first {rows} of {all})");
        }
        Self {
            name: self.name.clone(),
            title,
            columns: self.columns.clone(),
            rows: self.rows.iter().take(rows).cloned().collect(),
        }
    }

    /// Aligned columns for a terminal, without the title or a final line break.
    pub fn to_text(&self) -> String {
        let mut text = comfy_table::Table::new();
        text.load_style(presets::NOTHING);
        text.set_header(self.columns.iter().map(|column| printable(&column.heading)));
        for row in &self.rows {
            text.add_row(self.shown(row));
        }
        for (column, numeric) in text.column_iter_mut().zip(self.numeric_columns()) {
            column.set_padding((2, 0));
            if numeric {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        text.trim_fmt()
    }

    /// CSV with every digit of every number. Text that a spreadsheet would run as a formula gains
    /// a leading apostrophe.
    pub fn to_csv(&self) -> String {
        let header = self
            .columns
            .iter()
            .map(|column| inert(&column.key))
            .collect();
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(csv_field).collect::<Vec<_>>());
        let mut writer = csv::Writer::from_writer(Vec::new());
        for record in std::iter::once(header).chain(rows) {
            writer.write_record(record).expect("rows have one length");
        }
        let bytes = writer.into_inner().expect("writing to memory succeeds");
        String::from_utf8(bytes).expect("every field is text")
    }

    pub(crate) fn markup(&self) -> Markup {
        let numeric = self.numeric_columns();
        html! {
            figure.table.wide[self.least_width() > PHONE_WIDTH] {
                @if !self.title.is_empty() { figcaption { (self.title) } }
                div.scroll tabindex="0" { table {
                    thead { tr { @for (column, &numeric) in self.columns.iter().zip(&numeric) {
                        th.number[numeric] scope="col" { (column.heading) }
                    } } }
                    tbody { @for row in &self.rows { tr {
                        @for ((text, column), &numeric) in self.shown(row).zip(&self.columns).zip(&numeric) {
                            @let long = text.chars().count() > UNBROKEN_TEXT;
                            td.number[numeric].long[long] data-label=(column.heading) { (text) }
                        }
                    } } }
                } }
            }
        }
    }

    /// About how many characters it needs across, with headings and long text wrapped.
    fn least_width(&self) -> usize {
        let width = |(at, column): (usize, &Column)| {
            let words = column.heading.split(' ').map(|word| word.chars().count());
            let values = self.rows.iter().map(|row| {
                row[at]
                    .show(column.format)
                    .chars()
                    .count()
                    .min(UNBROKEN_TEXT)
            });
            words.chain(values).max().unwrap_or_default() + 2
        };
        self.columns.iter().enumerate().map(width).sum()
    }

    fn shown(&self, row: &[Value]) -> impl Iterator<Item = String> {
        row.iter()
            .zip(&self.columns)
            .map(|(value, column)| value.show(column.format))
    }

    /// Whether each column holds a number, and so is aligned on the right.
    pub(crate) fn numeric_columns(&self) -> Vec<bool> {
        (0..self.columns.len())
            .map(|at| {
                self.rows
                    .iter()
                    .any(|row| row[at].number(Format::Plain).is_some())
            })
            .collect()
    }
}

fn csv_field(value: &Value) -> String {
    match (value, value.number(Format::Plain)) {
        (Value::Text(text), _) => inert(text),
        (_, Some((number, _))) => exact(number),
        _ => String::new(),
    }
}

fn inert(text: &str) -> String {
    let text = printable(text);
    let formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}") } else { text }
}
