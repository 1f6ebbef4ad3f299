//! A book's columns, read and lined up, and the verdict on each row.

use super::exposure::{self, Exposures};
use super::join::{Source, Sources};
use super::{BookLayout, Defaulted, Reason, Unclassified, Unrated, Unscored, credit, latest};
use crate::Error;
use crate::error::{counted, quoted};
use crate::sectors::Sectors;
use crate::values::rating::Rating;

/// A column of the book, with a value for each record.
pub(super) struct Values<'a, T> {
    pub source: Option<Source<'a>>,
    values: Vec<Option<T>>,
}

impl<'a, T: Copy> Values<'a, T> {
    fn read(
        source: Option<Source<'a>>,
        read: impl FnOnce(crate::Column<'a>) -> Result<Vec<Option<T>>, Error>,
    ) -> Result<Self, Error> {
        let values = source.map(|source| Ok::<_, Error>(source.align(read(source.column)?)));
        Ok(Self {
            source,
            values: values.transpose()?.unwrap_or_default(),
        })
    }

    pub(super) fn get(&self, record: usize) -> Option<T> {
        *self.values.get(record)?
    }
}

pub(super) struct Rows<'a> {
    layout: &'a BookLayout,
    pub id: Option<Source<'a>>,
    sector: Source<'a>,
    pub sectors: Sectors,
    pub exposures: Exposures<'a>,
    pub scores: Values<'a, f64>,
    pub lgds: Values<'a, f64>,
    pub maturities: Values<'a, i16>,
    /// The column to blame for a row's credit standing, if the book has one.
    pub credit: Option<Source<'a>>,
    pub standings: Vec<Rating>,
    is_latest: Option<Vec<bool>>,
}

impl<'a> Rows<'a> {
    pub(super) fn read(sources: &'a Sources<'_>, layout: &'a BookLayout) -> Result<Self, Error> {
        let records = sources.book.len();
        let sector = sources.column(&layout.sector)?;
        let (pd, rating) = (
            sources.optional(&layout.pd)?,
            sources.optional(&layout.rating)?,
        );
        let lgd_unit = layout.lgd_unit.ok_or("lgd_unit");
        let mut rows = Self {
            layout,
            id: sources.optional(&layout.id)?,
            sector,
            sectors: Sectors::from_names((0..records).map(|record| sector.text(record))),
            exposures: exposure::read(sources, layout)?,
            scores: Values::read(sources.optional(&layout.score)?, |c| c.optional_numbers())?,
            lgds: Values::read(sources.optional(&layout.lgd)?, |c| {
                c.optional_fractions(lgd_unit)
            })?,
            maturities: Values::read(sources.optional(&layout.maturity)?, |c| c.coming_years())?,
            credit: rating.or(pd),
            standings: credit::read(pd, rating, layout, records)?,
            is_latest: None,
        };
        if let Some(date) = sources.optional(&layout.latest)? {
            let needs_id =
                || Error::setting("latest", "needs `id`, the column that names the obligor");
            let Exposures {
                source,
                currency_source,
                ..
            } = rows.exposures;
            let values = [rows.scores.source, rows.lgds.source, rows.maturities.source];
            let others = [Some(sector), source, currency_source, pd, rating];
            let used: Vec<_> = others.into_iter().chain(values).flatten().collect();
            rows.is_latest = Some(latest::is_latest(
                rows.id.ok_or_else(needs_id)?,
                date,
                &used,
            )?);
        }
        Ok(rows)
    }

    /// For each record, why it is left out, or `None` if it is used.
    pub(super) fn verdicts(&self) -> Result<Vec<Option<Reason>>, Error> {
        let records = 0..self.standings.len();
        let verdicts = records
            .map(|record| self.verdict(record))
            .collect::<Result<Vec<_>, _>>()?;
        for reason in [
            Reason::Unclassified,
            Reason::Unscored,
            Reason::Defaulted,
            Reason::Unrated,
        ] {
            let mut affected = (0..verdicts.len()).filter(|&r| verdicts[r] == Some(reason));
            if let Some((source, remedy)) = self.refusal(reason)
                && let Some(first) = affected.next()
            {
                let (found, others) = (self.finding(source, first, reason), affected.count());
                let others = match others {
                    0 => String::new(),
                    _ => format!(" (and so for {})", counted(others, "more row")),
                };
                return Err(source.error(first, format!("{found}{others}. {remedy}")));
            }
        }
        Ok(verdicts)
    }

    fn verdict(&self, record: usize) -> Result<Option<Reason>, Error> {
        let layout = self.layout;
        if self
            .is_latest
            .as_ref()
            .is_some_and(|is_latest| !is_latest[record])
        {
            return Ok(Some(Reason::Superseded));
        }
        if self.sectors.of(record).is_none() {
            return Ok(Some(Reason::Unclassified));
        }
        if self.checked_exposure(record)? == 0.0 {
            return Ok(Some(Reason::NoExposure));
        }
        let is_unscored = self.scores.source.is_some() && self.scores.get(record).is_none();
        Ok(match self.standings[record] {
            _ if is_unscored && layout.unscored != Unscored::SectorMean => Some(Reason::Unscored),
            _ if self.credit.is_none() => None,
            Rating::Defaulted if layout.defaulted != Defaulted::Keep => Some(Reason::Defaulted),
            Rating::Unrated | Rating::Unknown if layout.unrated != Unrated::SectorMean => {
                Some(Reason::Unrated)
            }
            _ => None,
        })
    }

    fn checked_exposure(&self, record: usize) -> Result<f64, Error> {
        let (amount, source) = (self.exposures.amounts[record], self.exposures.source);
        let problem = match amount {
            Some(amount) if amount >= 0.0 => return Ok(amount),
            Some(amount) => format!(
                "the exposure is negative ({amount}), expected 0 or more. Net it against the \
                 obligor's loans, or remove the row"
            ),
            None => "the exposure is missing. Fill in a number, or remove the row".to_owned(),
        };
        Err(source.unwrap_or(self.sector).error(record, problem))
    }

    /// Where the layout does not allow rows to be left out for a reason: the column, and the remedy.
    fn refusal(&self, reason: Reason) -> Option<(Source<'a>, &'static str)> {
        let layout = self.layout;
        match reason {
            Reason::Unclassified if layout.unclassified == Unclassified::Error => {
                Some((self.sector, "Fill it in, or set `unclassified` to \"drop\""))
            }
            Reason::Unscored if layout.unscored == Unscored::Error => Some((
                self.scores.source?,
                "Fill it in, or set `unscored` to \"drop\" or \"sector-mean\"",
            )),
            Reason::Defaulted if layout.defaulted == Defaulted::Error => {
                Some((self.credit?, "Set `defaulted` to \"drop\" or \"keep\""))
            }
            Reason::Unrated if layout.unrated == Unrated::Error => Some((
                self.credit?,
                "Give a grade such as BBB+ or a PD, list your own grades in `ratings`, or set \
                 `unrated` to \"drop\" or \"sector-mean\"",
            )),
            _ => None,
        }
    }

    fn finding(&self, source: Source<'_>, record: usize, reason: Reason) -> String {
        let loan = match self.id.map_or("", |id| id.text(record)) {
            "" => "the loan".to_owned(),
            id => quoted(id),
        };
        match reason {
            Reason::Defaulted => format!("{loan} is in default"),
            Reason::Unrated if self.standings[record] == Rating::Unknown => {
                format!(
                    "{} is not a known long-term rating",
                    quoted(source.text(record))
                )
            }
            _ => format!("{loan} has {reason}"),
        }
    }
}
