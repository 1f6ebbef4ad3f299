//! Loans into cells.

use std::collections::BTreeMap;

use super::bins::Scale;
use super::tilt::tilt;
use super::{Bins, Cell, CreditClass, Portfolio};
use crate::book::{total_exposure, weighted_mean};
use crate::keyword::keywords;
use crate::limits::Limit;
use crate::{Book, Error, Loan, name_key};

keywords! {
    /// Which pairs of sector and bin become cells.
    Coverage for "cells" {
        /// Those that hold a loan today or in the target.
        Occupied = "occupied",
        /// All of them.
        Grid = "grid",
    }
}

/// Where a book should end up.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Target<'a> {
    /// Nowhere in particular.
    Open,
    /// At the shares of another book.
    Book(&'a Book),
    /// At this mean score, with today's sector shares and each sector's cells tilted by
    /// `exp(eta * score)`.
    Score(f64),
}

/// Some loans of today's book and of the target.
#[derive(Clone, Copy, Default)]
struct Holdings<'a> {
    today: &'a [Loan],
    target: &'a [Loan],
}

impl<'a> Holdings<'a> {
    /// The loans that describe it: today's, or the target's where there are none today.
    fn described_by(self) -> &'a [Loan] {
        if self.today.is_empty() {
            self.target
        } else {
            self.today
        }
    }
}

struct Sector<'a> {
    name: &'a str,
    whole: Holdings<'a>,
    bins: BTreeMap<usize, Holdings<'a>>,
}

impl Portfolio {
    /// Groups a book's loans by sector and by bin of score. The order of its rows does not matter.
    pub fn from_book(
        book: &Book,
        bins: &Bins,
        coverage: Coverage,
        target: Target<'_>,
    ) -> Result<Self, Error> {
        let target_book = match target {
            Target::Book(other) => Some(other),
            Target::Open | Target::Score(_) => None,
        };
        let scale = scale(bins, book, target_book)?;
        let mut sectors = sectors(book, target_book, &scale);
        let count = match coverage {
            Coverage::Occupied => sectors.iter().map(|sector| sector.bins.len()).sum(),
            Coverage::Grid => sectors.len().saturating_mul(scale.count()),
        };
        Limit::CELLS.check(book.name(), count)?;

        let (mut cells, mut holdings) = (Vec::new(), Vec::new());
        for (number, sector) in sectors.iter_mut().enumerate() {
            if coverage == Coverage::Grid {
                for bin in 0..scale.count() {
                    sector.bins.entry(bin).or_default();
                }
            }
            cells.extend(sector.cells(number, &scale, book));
            holdings.extend(sector.bins.values().copied());
        }
        let total = total_exposure(book.loans());
        let now: Vec<f64> = holdings
            .iter()
            .map(|held| total_exposure(held.today) / total)
            .collect();
        let target = match target {
            Target::Open => None,
            Target::Score(goal) => Some(tilt(&cells, &now, goal)?),
            Target::Book(other) => {
                let total = total_exposure(other.loans());
                Some(
                    holdings
                        .iter()
                        .map(|held| total_exposure(held.target) / total)
                        .collect(),
                )
            }
        };
        let books = [Some(book), target_book].into_iter().flatten();
        Ok(Self {
            sectors: sectors
                .iter()
                .map(|sector| sector.name.to_owned())
                .collect(),
            cells,
            total_exposure: total,
            now,
            target,
            risks: None,
            stated_floors: BTreeMap::new(),
            notes: books.flat_map(Book::notes).cloned().collect(),
        })
    }
}

fn scale(bins: &Bins, book: &Book, target: Option<&Book>) -> Result<Scale, Error> {
    let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
    for loan in book
        .loans()
        .iter()
        .chain(target.into_iter().flat_map(Book::loans))
    {
        let unscored =
            || Error::setting("score", "is not set. Name the column that holds the score");
        let score = loan.score().ok_or_else(unscored)?;
        (lowest, highest) = (lowest.min(score), highest.max(score));
    }
    if !(highest - lowest).is_finite() {
        return Err(book.error("the scores are too far apart to compare. Use a larger unit".into()));
    }
    Scale::new(bins, lowest, highest)
}

/// A book's loans are sorted by sector and score, so each sector and each bin is one run of them.
fn sectors<'a>(book: &'a Book, target: Option<&'a Book>, scale: &Scale) -> Vec<Sector<'a>> {
    let bin = |loan: &Loan| loan.score().map_or(0, |score| scale.bin(score));
    let mut sectors = BTreeMap::new();
    for (book, is_today) in [(book, true)]
        .into_iter()
        .chain(target.map(|other| (other, false)))
    {
        let hold = |holdings: &mut Holdings<'a>, loans| match is_today {
            true => holdings.today = loans,
            false => holdings.target = loans,
        };
        for loans in book.loans().chunk_by(|a, b| a.sector() == b.sector()) {
            let name = &book.sectors()[loans[0].sector()];
            let sector = sectors.entry(name_key(name)).or_insert_with(|| Sector {
                name,
                whole: Holdings::default(),
                bins: BTreeMap::new(),
            });
            hold(&mut sector.whole, loans);
            for loans in loans.chunk_by(|a, b| bin(a) == bin(b)) {
                hold(sector.bins.entry(bin(&loans[0])).or_default(), loans);
            }
        }
    }
    sectors.into_values().collect()
}

impl Sector<'_> {
    fn cells(&self, number: usize, scale: &Scale, book: &Book) -> Vec<Cell> {
        // A target need not have ratings, and then its new sectors are taken to be like the book.
        let is_rated = |loans: &&[Loan]| loans.first().is_some_and(|loan| loan.spread().is_some());
        let peers = Some(self.whole.described_by())
            .filter(is_rated)
            .unwrap_or(book.loans());
        let peers = if is_rated(&book.loans()) { peers } else { &[] };
        let spread = weighted_mean(peers, Loan::performing_spread).unwrap_or(0.0);
        let peer_credit = std::cell::LazyCell::new(|| CreditClass::group(peers));

        let cell = |(&bin, holdings): (&usize, &Holdings<'_>)| {
            let loans = holdings.described_by();
            let mut maturing = BTreeMap::new();
            for loan in holdings.today {
                if let Some(year) = loan.maturity() {
                    *maturing.entry(year).or_insert(0.0) += loan.exposure();
                }
            }
            Cell {
                sector: number,
                score: weighted_mean(loans, Loan::score).unwrap_or_else(|| scale.middle(bin)),
                spread,
                loans: holdings.today.len(),
                credit: match is_rated(&loans) && !peers.is_empty() {
                    true => CreditClass::group(loans),
                    false => peer_credit.clone(),
                },
                maturing,
            }
        };
        self.bins.iter().map(cell).collect()
    }
}
