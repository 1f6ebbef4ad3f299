use credit_risk::RatingTable;

use crate::Unit;
use crate::keyword::keywords;

/// Which columns of a loan book hold what, and what to do with the rows that lack something.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BookLayout {
    /// The size of each loan.
    pub exposure: Exposure,
    /// The column of sector names.
    pub sector: String,
    /// The column of scores. A book without one cannot be made into cells.
    pub score: Option<String>,
    /// The column that names the obligor.
    pub id: Option<String>,
    /// A column of dates. With it, only the latest row of each id is kept.
    pub latest: Option<String>,
    /// The column of credit ratings.
    pub rating: Option<String>,
    /// The column of one-year default probabilities. Where a row has both, it beats the rating.
    pub pd: Option<String>,
    /// The column of losses given default.
    pub lgd: Option<String>,
    /// The column of maturity dates or years.
    pub maturity: Option<String>,
    /// The column of currencies, or the code of the one currency that all amounts are in.
    /// Left unset, a column with a usual name for it is found.
    pub currency: Option<String>,
    /// What one unit of each currency is worth in the currency of the results.
    pub rates: Vec<(String, f64)>,
    /// The spread of each rating grade.
    pub ratings: RatingTable,
    /// How the PDs are meant, where the column leaves that open.
    pub pd_unit: Option<Unit>,
    /// How the LGDs are meant, where the column leaves that open.
    pub lgd_unit: Option<Unit>,
    /// What happens to a loan with no sector.
    pub unclassified: Unclassified,
    /// What happens to a loan with no score.
    pub unscored: Unscored,
    /// What happens to a loan with neither a rating nor a PD.
    pub unrated: Unrated,
    /// What happens to a loan in default.
    pub defaulted: Defaulted,
}

impl BookLayout {
    /// A layout with no optional column, in which any incomplete row is an error.
    pub fn new(exposure: Exposure, sector: impl Into<String>) -> Self {
        Self {
            exposure,
            sector: sector.into(),
            score: None,
            id: None,
            latest: None,
            rating: None,
            pd: None,
            lgd: None,
            maturity: None,
            currency: None,
            rates: Vec::new(),
            ratings: RatingTable::default(),
            pd_unit: None,
            lgd_unit: None,
            unclassified: Unclassified::Error,
            unscored: Unscored::Error,
            unrated: Unrated::Error,
            defaulted: Defaulted::Error,
        }
    }

    /// The columns that it names, for [`ReadOptions::expected`](crate::ReadOptions::expected).
    pub fn columns(&self) -> Vec<String> {
        let optional = [
            &self.score,
            &self.id,
            &self.latest,
            &self.rating,
            &self.pd,
            &self.lgd,
            &self.maturity,
        ];
        let mut names = vec![self.sector.clone()];
        if let Exposure::Column(name) = &self.exposure {
            names.push(name.clone());
        }
        names.extend(optional.into_iter().flatten().cloned());
        names
    }
}

/// Where the size of each loan comes from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Exposure {
    /// The column of this name.
    Column(String),
    /// Every loan has this size.
    Each(f64),
}

keywords! {
    /// What happens to a loan with no sector.
    Unclassified for "unclassified" {
        /// The book is refused.
        Error = "error",
        /// It is left out, and reported.
        Drop = "drop",
    }
}

keywords! {
    /// What happens to a loan with no score.
    Unscored for "unscored" {
        /// The book is refused.
        Error = "error",
        /// It is left out, and reported.
        Drop = "drop",
        /// It takes the exposure-weighted mean score of its sector.
        SectorMean = "sector-mean",
    }
}

keywords! {
    /// What happens to a loan with no PD, and no rating that the table of ratings knows.
    Unrated for "unrated" {
        /// The book is refused.
        Error = "error",
        /// It is left out, and reported.
        Drop = "drop",
        /// It takes the exposure-weighted mean spread of its sector.
        SectorMean = "sector-mean",
    }
}

keywords! {
    /// What happens to a loan that is rated as in default, or has a PD of 1.
    Defaulted for "defaulted" {
        /// The book is refused.
        Error = "error",
        /// It is left out, and reported.
        Drop = "drop",
        /// It stays, with a PD of 1.
        Keep = "keep",
    }
}
