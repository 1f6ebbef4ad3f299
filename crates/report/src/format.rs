use std::ops::Range;

/// Magnitudes that are easier to read in full than with an exponent.
const POSITIONAL: Range<f64> = 1e-5..1e15;

/// How a number is shown to a person. CSV files always hold the full number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text, or a number with all its digits and no separators, such as a year.
    Plain,
    /// This many decimals: `1,234.50`. Counts take `Fixed(0)`.
    Fixed(u8),
    /// At least this many significant digits, less trailing zeros: `0.01413`, `45,581`.
    Significant(u8),
    /// A fraction as a percentage with this many decimals: `4.17%`.
    Percent(u8),
    /// Two digits and an exponent, for gaps and residuals: `3.1e-9`.
    Scientific,
    /// Three digits and a unit of size, for amounts in a sentence or on an axis: `12.4bn`.
    Compact,
}

impl Format {
    /// The number as a person reads it.
    pub fn show(self, number: f64) -> String {
        if number.is_nan() {
            return "n/a".into();
        }
        if number.is_infinite() {
            return if number > 0.0 { "inf" } else { "-inf" }.into();
        }
        match self {
            Self::Plain => exact(number),
            Self::Fixed(decimals) => fixed(number, decimals.into()),
            Self::Percent(decimals) => fixed(100.0 * number, decimals.into()) + "%",
            Self::Scientific if number == 0.0 => "0".into(),
            Self::Scientific => format!("{number:.1e}"),
            Self::Significant(digits) => significant(number, digits),
            Self::Compact => compact(number),
        }
    }

    /// The Excel number format that comes closest for this number.
    pub(crate) fn excel(self, number: f64) -> String {
        let decimals = |count: usize| match count {
            0 => String::new(),
            _ => format!(".{}", "0".repeat(count)),
        };
        match self {
            Self::Plain => "General".into(),
            Self::Fixed(count) => format!("#,##0{}", decimals(count.into())),
            Self::Percent(count) => format!("0{}%", decimals(count.into())),
            Self::Scientific => "0.0E+00".into(),
            Self::Compact => Self::Significant(3).excel(number),
            Self::Significant(_) if needs_exponent(number) => "0.00E+00".into(),
            Self::Significant(digits) => format!("#,##0{}", decimals(decimals_for(number, digits))),
        }
    }
}

/// The shortest text that reads back as the same number.
pub(crate) fn exact(number: f64) -> String {
    if needs_exponent(number) {
        format!("{number:e}")
    } else {
        // Adding zero turns -0 into 0.
        (number + 0.0).to_string()
    }
}

fn needs_exponent(number: f64) -> bool {
    number != 0.0 && !POSITIONAL.contains(&number.abs())
}

fn decimals_for(number: f64, digits: u8) -> usize {
    if number == 0.0 {
        return 0;
    }
    (f64::from(digits) - 1.0 - number.abs().log10().floor()).max(0.0) as usize
}

fn fixed(number: f64, decimals: usize) -> String {
    if number.abs() >= POSITIONAL.end {
        return format!("{number:.3e}");
    }
    let digits = format!("{:.decimals$}", number.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let rounds_to_zero = digits.chars().all(|c| c == '0' || c == '.');
    let mut text = String::from(if number < 0.0 && !rounds_to_zero {
        "-"
    } else {
        ""
    });
    for (place, digit) in whole.chars().enumerate() {
        if place > 0 && (whole.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

fn without_trailing_zeros(text: &str) -> &str {
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.')
    } else {
        text
    }
}

fn significant(number: f64, digits: u8) -> String {
    if needs_exponent(number) {
        let text = format!("{number:.*e}", usize::from(digits.saturating_sub(1)));
        let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        return format!("{}{exponent}", without_trailing_zeros(mantissa));
    }
    without_trailing_zeros(&fixed(number, decimals_for(number, digits))).into()
}

fn compact(number: f64) -> String {
    let unit = [(1e12, "tn"), (1e9, "bn"), (1e6, "m")]
        .into_iter()
        .find(|(size, _)| number.abs() >= *size && !needs_exponent(number));
    let (size, suffix) = unit.unwrap_or((1.0, ""));
    significant(number / size, 3) + suffix
}
