//! The limits that a plan must keep.

/// One kind of limit. Shares are fractions of the whole book.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Limit {
    /// At most this share changes cell in the step that ends in the year.
    Turnover,
    /// The book's mean score is at least this good.
    Score,
    /// The risk is at most this, before its weight and without the charge for ambiguity.
    Risk,
    /// The named sector holds at least this share.
    SectorMin(String),
    /// The named sector holds at most this share.
    SectorMax(String),
    /// The named sector's own mean score is at least this good. An empty sector meets it.
    SectorScore(String),
    /// No cell holds more than this share.
    CellMax,
    /// The cell with this index holds at least this share.
    Floor(usize),
}

impl Limit {
    /// The kind's name: `turnover`, `score`, `risk`, `sector_min`, `sector_max`, `sector_score`,
    /// `cell_max` or `floor`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Turnover => "turnover",
            Self::Score => "score",
            Self::Risk => "risk",
            Self::SectorMin(_) => "sector_min",
            Self::SectorMax(_) => "sector_max",
            Self::SectorScore(_) => "sector_score",
            Self::CellMax => "cell_max",
            Self::Floor(_) => "floor",
        }
    }

    /// The sector that it names, if any.
    pub fn sector(&self) -> Option<&str> {
        match self {
            Self::SectorMin(name) | Self::SectorMax(name) | Self::SectorScore(name) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn is_score(&self) -> bool {
        matches!(self, Self::Score | Self::SectorScore(_))
    }
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self, self.sector()) {
            (Self::Floor(cell), _) => write!(f, "floor of cell {}", cell + 1),
            (_, Some(sector)) => write!(f, "{} of {sector}", self.name()),
            (_, None) => f.write_str(self.name()),
        }
    }
}

/// A limit in one year.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rule {
    /// An index into the years.
    pub date: usize,
    pub limit: Limit,
    pub bound: f64,
    /// 1 if raising the bound loosens the limit, else -1.
    pub looser: f64,
}

impl Rule {
    /// How much better a score is than the bound. A difference in the last digits is none: it would
    /// otherwise shut a sector out for missing its own score by a rounding error.
    pub fn margin(&self, score: f64) -> f64 {
        let margin = self.looser * (self.bound - score);
        if margin.abs() <= 1e-14 * score.abs() {
            0.0
        } else {
            margin
        }
    }

    /// Eases the bound by `amount`, in its own units. A floor stays above zero.
    pub fn loosen(&mut self, amount: f64) {
        self.bound += self.looser * amount;
        if matches!(self.limit, Limit::Floor(_)) {
            self.bound = self.bound.max(1e-14);
        }
    }
}
