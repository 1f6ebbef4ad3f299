/// How close a result must be. It passes when either the relative or the absolute bound holds.
///
/// For an integral, "relative" is to the integral of the function's absolute value, so an
/// integral that cancels to zero still converges.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerance {
    relative: f64,
    absolute: f64,
}

/// Rounding alone moves a result by this share of its size, so no tolerance is tighter.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

impl Tolerance {
    /// A bound on the error as a share of the result's size.
    pub const fn relative(relative: f64) -> Self {
        Self {
            relative,
            absolute: 0.0,
        }
    }

    /// A bound on the error itself.
    pub const fn absolute(absolute: f64) -> Self {
        Self {
            relative: 0.0,
            absolute,
        }
    }

    /// The same tolerance, also met by any error below `absolute`.
    pub const fn or_absolute(self, absolute: f64) -> Self {
        Self { absolute, ..self }
    }

    /// The error allowed in a result of the given size.
    pub(crate) fn at(self, size: f64) -> f64 {
        (self.relative.max(ROUNDING) * size.abs())
            .max(self.absolute)
            .max(f64::MIN_POSITIVE)
    }
}
