/// A price held as the sum of two floats.
///
/// The wall between two cells lies at their difference in price over their distance. For sites
/// that nearly coincide, one float cannot place it finely enough to give each cell its mass.
#[derive(Debug, Clone, Copy, Default)]
pub struct Price {
    high: f64,
    low: f64,
}

impl Price {
    pub fn rounded(self) -> f64 {
        self.high
    }

    /// `self - other`, accurate relative to the difference itself.
    #[inline(always)]
    pub fn above(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }

    /// Knuth's error-free sum, with the error carried into the low part.
    pub fn raised(self, amount: f64) -> Self {
        let sum = self.high + amount;
        let taken = sum - self.high;
        let low = self.low + ((self.high - (sum - taken)) + (amount - taken));
        let high = sum + low;
        Self {
            high,
            low: low - (high - sum),
        }
    }

    /// `self + factor * other`, which loses nothing when `factor` is a power of two.
    pub fn plus_scaled(self, factor: f64, other: Self) -> Self {
        self.raised(factor * other.high).raised(factor * other.low)
    }
}
