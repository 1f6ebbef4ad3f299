//! Reads tables as people save them, and turns loan books into cells.

mod error;
mod keyword;
pub mod limits;
mod names;
mod note;
mod table;
mod text;
mod values;

pub use error::{Error, Place};
pub use jiff::civil::Date;
pub use names::{name_key, nearest};
pub use note::Note;
pub use table::{
    Column, DateOrder, Decimal, Header, Kind, ReadOptions, Skip, SkippedRow, Table, Unit,
};
pub use text::{decode_text, read_bytes, read_text};
