//! A search's plan and prices, in the terms that the checker reads.

use rayon::prelude::*;

use super::book::Line;
use super::clusters::Clusters;
use super::lanes::LANES;
use super::search::Search;
use super::slices::{Charges, Choice, OPEN_WIDTH, Piece};
use crate::proof::Prices;

/// A cell's multiplier that is below this part of a typical cost is rounding.
const LEAST_PRICE: f64 = 1e-13;

impl Search<'_> {
    /// The shares at every date: today's, if there is no plan yet.
    pub fn path(&self) -> Vec<Vec<f64>> {
        let (book, now) = (self.book, &self.book.problem.now);
        let at = |date: usize| {
            let mut shares = now.clone();
            let planned = self.clusters.iter().zip(self.pieces);
            for (clusters, piece) in planned.filter(|(clusters, _)| date > 0 && clusters.has_plan())
            {
                for (owner, &cell) in book.order.cells[piece.places.clone()].iter().enumerate() {
                    shares[cell] = clusters.share(piece, owner, date - 1, book.years);
                }
            }
            shares
        };
        (0..=book.years).into_par_iter().map(at).collect()
    }

    /// The prices, in units of `scale` for each of the search's.
    pub fn prices(&self, scale: f64) -> Prices {
        let (book, problem) = (self.book, self.book.problem);
        let mut prices = Prices::zero(problem);
        for (line, price) in self.lines.iter().zip(&self.duals.rows) {
            if let Line::Rule { rule, unit, .. } = *line {
                let most = problem.rules[rule].miss_cost.unwrap_or(f64::INFINITY);
                prices.limits[rule] = (price * scale / unit).clamp(0.0, most);
            }
        }
        let of_piece = |(clusters, piece): (&Clusters, &Piece)| {
            multipliers(
                piece,
                &clusters.charges(book, piece, self.goal.costs, &self.duals.rows),
            )
        };
        let multipliers: Vec<_> = self
            .clusters
            .par_iter()
            .zip(self.pieces)
            .map(of_piece)
            .collect();
        let of_year = |(year, prices): (usize, &mut crate::proof::YearPrices)| {
            let (ranges, mut implied) = (&book.ranges[year], Vec::new());
            (prices.cell_min, prices.cell_max) =
                (vec![0.0; ranges.low.len()], vec![0.0; ranges.low.len()]);
            let by_place = multipliers
                .iter()
                .flat_map(|piece| piece.iter().skip(year).step_by(book.years));
            for (&cell, &multiplier) in book.order.cells.iter().zip(by_place) {
                if multiplier > LEAST_PRICE && ranges.low[cell] > 0.0 {
                    prices.cell_min[cell] = multiplier * scale;
                } else if multiplier < -LEAST_PRICE {
                    match ranges.implied_by.get(cell).copied().flatten() {
                        Some(rule) => implied.push((rule as usize, -multiplier * scale)),
                        // A cap that the whole book would not fill is none.
                        None if ranges.high[cell] < OPEN_WIDTH => {
                            prices.cell_max[cell] = -multiplier * scale
                        }
                        None => {}
                    }
                }
            }
            prices.risk = self.duals.risks.get(year).cloned().unwrap_or_default();
            if problem.concentration_weight(year + 1) > 0.0 {
                prices.sector_shares = self
                    .duals
                    .sector_shares
                    .get(year)
                    .cloned()
                    .unwrap_or_default();
            }
            implied
        };
        let mut implied: Vec<_> = prices.years[1..]
            .par_iter_mut()
            .enumerate()
            .flat_map_iter(of_year)
            .collect();
        // A borrower that fills its group's limit leaves the others nothing, so its price is the group's.
        implied.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        implied.dedup_by_key(|(rule, _)| *rule);
        implied
            .into_iter()
            .for_each(|(rule, price)| prices.limits[rule] += price);
        prices
    }
}

/// By borrower and year, what its floor (above 0) or its cap (below 0) keeps it from saving.
///
/// Each year's trade has a price from 0, if it is a sale, to the cost of buying, if a purchase. A
/// year's multiplier is its charge, plus that price, less next year's. Where there is a choice the
/// prices are those that need the least multipliers.
fn multipliers(piece: &Piece, charges: &Charges) -> Vec<f64> {
    let years = charges.buying.len();
    let mut held = vec![0_i32; piece.places.len() * years];
    let mut choices = vec![Choice::default(); years];
    for (first, slices) in (0..).step_by(LANES).zip(piece.slices.chunks(LANES)) {
        piece.choose(first, charges, &mut choices);
        for (lane, slice) in slices.iter().enumerate() {
            let held = &mut held[slice.owner as usize * years..][..years];
            held.iter_mut()
                .zip(&choices)
                .for_each(|(held, choice)| *held += choice.held.0[lane] as i32);
        }
    }
    let mut multipliers = charges.holding.clone();
    let mut allowed = vec![[0.0; 2]; years + 1];
    for (owner, (charged, held)) in multipliers
        .chunks_exact_mut(years)
        .zip(held.chunks_exact(years))
        .enumerate()
    {
        let slices = &piece.slices[piece.slices_of(owner)];
        let classes = || {
            slices
                .iter()
                .map(|slice| &piece.classes[slice.class as usize])
        };
        let today = classes().filter(|class| class.is_held_today).count() as i32;
        let mut best = 0.0;
        for year in (0..years).rev() {
            let (least, most) = classes().fold((0, 0), |(least, most), class| {
                (
                    least + i32::from(class.bars[year] < 0.0),
                    most + i32::from(class.bars[year] <= 0.0),
                )
            });
            let rise = held[year] - if year == 0 { today } else { held[year - 1] };
            let own =
                [rise > 0, rise >= 0].map(|pays| if pays { charges.buying[year] } else { 0.0 });
            let [low, high] = allowed[year + 1].map(|next| next - charged[year]);
            let low = if held[year] >= most {
                own[0]
            } else {
                low.max(own[0]).min(own[1])
            };
            let high = if held[year] <= least {
                own[1]
            } else {
                high.max(low).min(own[1])
            };
            allowed[year] = [low, high];
            best = (best - charged[year]).max(low).min(high);
        }
        for (charged, &[low, high]) in charged.iter_mut().zip(&allowed[1..]) {
            let wanted = best + *charged;
            best = wanted.max(low).min(high);
            *charged = wanted - best;
        }
    }
    multipliers
}
