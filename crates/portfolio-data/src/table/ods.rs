//! The size of an OpenDocument workbook once its repeats are written out.
//!
//! A few bytes can repeat a value over millions of places, and the whole of every sheet is held in
//! memory before any of it can be read.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// Rows times columns, up to the last value of each sheet, summed over the sheets.
pub(super) fn expanded_size(content: impl BufRead) -> Result<usize, quick_xml::Error> {
    let mut reader = Reader::from_reader(content);
    let mut buffer = Vec::new();
    let (mut earlier_sheets, mut rows, mut columns) = (0_usize, 0_usize, 0_usize);
    let (mut height, mut width) = (0_usize, 0_usize);
    loop {
        buffer.clear();
        let so_far = earlier_sheets.saturating_add(height.saturating_mul(width));
        let tag = match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(so_far),
            _ => continue,
        };
        match tag.name().0 {
            "table:table" => (earlier_sheets, rows, height, width) = (so_far, 0, 0, 0),
            "table:table-row" => {
                rows = rows.saturating_add(repeats(&tag, "table:number-rows-repeated"));
                columns = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                columns = columns.saturating_add(repeats(&tag, "table:number-columns-repeated"));
                if tag.try_get_attribute("office:value-type")?.is_some() {
                    (height, width) = (rows, width.max(columns));
                }
            }
            _ => {}
        }
    }
}

fn repeats(tag: &BytesStart, name: &str) -> usize {
    let attribute = tag.try_get_attribute(name).ok().flatten();
    attribute
        .and_then(|attribute| attribute.value.parse().ok())
        .unwrap_or(1)
}
