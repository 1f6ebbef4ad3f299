use std::collections::HashMap;

use rust_xlsxwriter::{Format as Style, FormatAlign, Workbook, Worksheet, XlsxError};

use crate::{Error, Table, Value};

/// The most characters that Excel takes in a cell.
const LONGEST_TEXT: usize = 32_767;
/// In characters. Excel shows `####` for a number wider than its column.
const COLUMN_WIDTHS: (usize, usize) = (10, 70);
/// Room in a column for its filter button, in characters.
const COLUMN_PADDING: usize = 4;

/// An xlsx file with one sheet for each table. Numbers are real numbers with their format, and
/// text is never a formula.
///
/// # Errors
/// If a table is too large for a sheet, or its name is repeated or is not one that Excel allows.
pub fn workbook<'a>(tables: impl IntoIterator<Item = &'a Table>) -> Result<Vec<u8>, Error> {
    let mut book = Workbook::new();
    tables
        .into_iter()
        .try_for_each(|table| fill(book.add_worksheet(), table))
        .and_then(|()| book.save_to_buffer())
        .map_err(|error| Error::Workbook {
            reason: error.to_string(),
        })
}

fn fill(sheet: &mut Worksheet, table: &Table) -> Result<(), XlsxError> {
    let heading = Style::new()
        .set_bold()
        .set_font_color(0xFF_FFFF)
        .set_background_color(0x14_3A5A);
    let clipped = |text: &str| text.chars().take(LONGEST_TEXT).collect::<String>();
    let mut styles = HashMap::new();
    sheet.set_name(table.name())?.set_freeze_panes(1, 0)?;
    for (at, (column, numeric)) in table
        .columns
        .iter()
        .zip(table.numeric_columns())
        .enumerate()
    {
        let place = u16::try_from(at).map_err(|_| XlsxError::RowColumnLimitError)?;
        let align = if numeric {
            FormatAlign::Center
        } else {
            FormatAlign::Left
        };
        sheet.write_string_with_format(
            0,
            place,
            clipped(&column.heading),
            &heading.clone().set_align(align),
        )?;
        let mut width = column.heading.chars().count();
        for (line, row) in (1..).zip(&table.rows) {
            let shown = row[at].show(column.format);
            width = width.max(shown.chars().count());
            match row[at].number(column.format) {
                Some((number, format)) if number.is_finite() => {
                    let style = styles
                        .entry(format.excel(number))
                        .or_insert_with_key(|code| Style::new().set_num_format(code));
                    sheet.write_number_with_format(line, place, number, style)?;
                }
                _ if row[at] == Value::Empty => {}
                _ => {
                    sheet.write_string(line, place, clipped(&shown))?;
                }
            }
        }
        let width = (width + COLUMN_PADDING).clamp(COLUMN_WIDTHS.0, COLUMN_WIDTHS.1);
        sheet.set_column_width(place, width as f64)?;
    }
    if let Some(last) = table.columns.len().checked_sub(1) {
        sheet.autofilter(0, 0, table.len() as u32, last as u16)?;
    }
    Ok(())
}
