//! Why a decision has no answer.

/// Why a model, a preference or a decision was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its range.
    #[error("{name} is {value}, expected {expected}")]
    Parameter {
        /// What the number is.
        name: &'static str,
        /// The number.
        value: f64,
        /// Its range, in words.
        expected: &'static str,
    },
    /// The models' weights are not weights.
    #[error("model weights: {0}")]
    Weights(#[from] otrisk_simplex::Error),
    /// Two lists that go together differ in length.
    #[error("{found} {what} were given, expected {expected}")]
    Count {
        /// What the list holds.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The length it should have.
        expected: usize,
    },
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<f64, Error> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::Parameter {
            name,
            value,
            expected,
        })
    }
}

pub(crate) fn not_negative(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value >= 0.0, name, value, "a finite number, 0 or more")
}

pub(crate) fn same_count(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected {
        Ok(())
    } else {
        Err(Error::Count {
            what,
            found,
            expected,
        })
    }
}
