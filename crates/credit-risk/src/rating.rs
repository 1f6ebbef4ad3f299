use crate::error::{Error, fraction, positive};

/// The grades and spreads used by Gobet and Lage (2021).
const STANDARD: [(&str, f64); 9] = [
    ("AAA", 0.0005),
    ("AA", 0.0015),
    ("A", 0.0025),
    ("BBB", 0.01),
    ("BB", 0.075),
    ("B", 0.20),
    ("CCC", 0.28),
    ("CC", 0.34),
    ("C", 0.40),
];

/// The credit spread of each rating grade, as a fraction a year.
///
/// The default is the table of Gobet and Lage (2021), from AAA to C. Grades match ignoring case
/// and outer spaces. A defaulted borrower has no spread, so no grade stands for default.
#[derive(Debug, Clone, PartialEq)]
pub struct RatingTable {
    grades: Vec<(String, f64)>,
}

impl RatingTable {
    /// A table of the caller's own grades and spreads.
    pub fn new<S: AsRef<str>>(grades: impl IntoIterator<Item = (S, f64)>) -> Result<Self, Error> {
        let mut table = Self { grades: Vec::new() };
        for (grade, spread) in grades {
            let grade = grade.as_ref().trim().to_owned();
            if table.spread(&grade).is_some() {
                return Err(Error::RepeatedRating(grade));
            }
            table.grades.push((grade, fraction("the spread", spread)?));
        }
        if table.grades.is_empty() {
            Err(Error::Empty("ratings"))
        } else {
            Ok(table)
        }
    }

    /// The spread of a grade, if the table lists it.
    pub fn spread(&self, grade: &str) -> Option<f64> {
        let grade = grade.trim();
        self.grades()
            .find(|(name, _)| name.eq_ignore_ascii_case(grade))
            .map(|(_, spread)| spread)
    }

    /// Each grade with its spread, in the order given.
    pub fn grades(&self) -> impl Iterator<Item = (&str, f64)> {
        self.grades
            .iter()
            .map(|(grade, spread)| (grade.as_str(), *spread))
    }
}

impl Default for RatingTable {
    fn default() -> Self {
        Self {
            grades: STANDARD
                .map(|(grade, spread)| (grade.to_owned(), spread))
                .into(),
        }
    }
}

/// The probability of default within `horizon` years, `1 - exp(-spread * horizon)`.
pub fn pd_from_spread(spread: f64, horizon: f64) -> Result<f64, Error> {
    Ok(-(-fraction("the spread", spread)? * positive("the horizon", horizon)?).exp_m1())
}
