//! What can be wrong with a problem, a path or an option.

/// A problem, a path or an option that makes no sense.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Fewer than two years, or years that do not rise.
    #[error("years are {0:?}; list at least two, each later than the one before")]
    Years(Vec<i32>),
    /// A value was given for a year in which it has no meaning.
    #[error("{what} is given for {year}, but applies only in {valid:?}; use one of those years")]
    Year {
        /// The setting.
        what: String,
        /// The year given.
        year: i32,
        /// The years in which the setting applies.
        valid: Vec<i32>,
    },
    /// A number outside its range.
    #[error("{what} is {value}, expected {expected}")]
    Value {
        /// The number's name and place.
        what: String,
        /// The number given.
        value: f64,
        /// The range it must be in.
        expected: &'static str,
    },
    /// Amounts or weights that cannot be scaled to sum to 1.
    #[error("in {what}, {error}")]
    Weights {
        /// The list.
        what: String,
        /// Its fault.
        error: otrisk_simplex::Error,
    },
    /// A list of the wrong length.
    #[error("{what} has {found} values, expected {expected}")]
    Length {
        /// The list.
        what: String,
        /// Its length.
        found: usize,
        /// The length it must have.
        expected: usize,
    },
    /// A sector that one part of the problem names and another lacks.
    #[error("sector \"{sector}\" is not among {among}; check its spelling or add it")]
    Sector {
        /// The sector's name.
        sector: String,
        /// Where it was looked for.
        among: &'static str,
    },
    /// Value at risk over scenarios was given a weight or a limit.
    #[error(
        "VaR over scenarios is not convex, so no plan can be proved to minimise or respect it in \
         {year}; use expected shortfall (es), or give risk weight 0 and no risk limit to only \
         report it"
    )]
    NotConvex {
        /// The first year concerned.
        year: i32,
    },
    /// A risk measure's settings are at fault, or it failed to give a finite value.
    #[error("risk: {0}")]
    Risk(String),
    /// The problem is past a stated limit of size.
    #[error("{what} is {size}, and at most {most} is supported; use fewer cells or years")]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// The count.
        size: usize,
        /// The limit.
        most: usize,
    },
    /// The chosen method cannot take this problem.
    #[error("{0}")]
    Unsupported(String),
    /// A plan or its certificate does not stand up to checking.
    #[error("the certificate does not hold: {0}")]
    Certificate(String),
}

impl Error {
    pub(crate) fn of_risk(error: impl std::fmt::Display) -> Self {
        Self::Risk(error.to_string())
    }

    /// Passes `value` through if it is finite and `valid` accepts it.
    pub(crate) fn check(
        value: f64,
        valid: impl FnOnce(f64) -> bool,
        expected: &'static str,
        what: impl FnOnce() -> String,
    ) -> Result<f64, Self> {
        if value.is_finite() && valid(value) {
            Ok(value)
        } else {
            Err(Self::Value {
                what: what(),
                value,
                expected,
            })
        }
    }

    pub(crate) fn finite(value: f64, what: impl FnOnce() -> String) -> Result<f64, Self> {
        Self::check(value, |_| true, "a finite number", what)
    }

    pub(crate) fn non_negative(value: f64, what: impl FnOnce() -> String) -> Result<f64, Self> {
        Self::check(
            value,
            |value| value >= 0.0,
            "a finite number, 0 or more",
            what,
        )
    }

    pub(crate) fn length(what: &str, found: usize, expected: usize) -> Result<(), Self> {
        if found == expected {
            Ok(())
        } else {
            Err(Self::Length {
                what: what.to_owned(),
                found,
                expected,
            })
        }
    }
}

/// Asked between the parts of a long piece of work, which it ends by failing.
pub(crate) type Watch<'a> = &'a (dyn Fn() -> Result<(), Error> + Sync);

pub(crate) const UNWATCHED: Watch = &|| Ok(());
