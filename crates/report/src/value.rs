use crate::Format;

/// One entry of a [`Table`](crate::Table). Make it with `into`, or a row of them with
/// [`row!`](crate::row).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Nothing: what `None` and NaN become.
    Empty,
    /// Text, which is never read as markup or as a formula.
    Text(String),
    /// A number in its column's format.
    Number(f64),
    /// A number in a format of its own, for a column that mixes units.
    Formatted(f64, Format),
}

impl Value {
    /// The number, if this is one, and its format in a column of the given format.
    pub(crate) fn number(&self, column: Format) -> Option<(f64, Format)> {
        match *self {
            Self::Number(number) => Some((number, column)),
            Self::Formatted(number, format) => Some((number, format)),
            Self::Empty | Self::Text(_) => None,
        }
        .filter(|(number, _)| !number.is_nan())
    }

    pub(crate) fn show(&self, column: Format) -> String {
        match (self, self.number(column)) {
            (Self::Text(text), _) => printable(text),
            (_, Some((number, format))) => format.show(number),
            _ => String::new(),
        }
    }
}

/// The text on one line, with a space for each control character, so that it can neither drive a
/// terminal nor break an XML document.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A row of [`Value`]s from text, numbers and `Option`s of them.
#[macro_export]
macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::Value::from($value)),*] };
}

macro_rules! from_numbers {
    ($($number:ty),*) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Self {
                Self::Number(number as f64)
            }
        }
    )*};
}
from_numbers!(f64, i32, i64, u32, u64, usize);

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Into<Value> + Clone> From<&T> for Value {
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
