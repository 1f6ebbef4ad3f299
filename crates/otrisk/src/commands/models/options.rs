//! Values of options on the command line.

use frechet_prefs::PowerPenalty;

/// A number on the command line, where `5%` is 0.05.
pub fn number(text: &str) -> Result<f64, String> {
    let (digits, per_unit) = text
        .trim()
        .strip_suffix('%')
        .map_or((text, 1.0), |digits| (digits, 100.0));
    let parsed = digits
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|number| number.is_finite());
    parsed
        .map(|number| number / per_unit)
        .ok_or(format!("`{text}` is not a finite number"))
}

/// Numbers on the command line with commas between them.
pub fn numbers(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(number).collect()
}

/// The power of the squared distance in a penalty.
pub fn penalty(text: &str) -> Result<PowerPenalty, String> {
    PowerPenalty::new(number(text)?).map_err(|error| error.to_string())
}
