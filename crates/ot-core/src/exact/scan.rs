//! One pass over every cost, to find the arcs worth pivoting on.

use rayon::prelude::*;

use crate::cost::check_row;
use crate::{Costs, Error};

/// A row offers its best arc among the targets in each class of index modulo this.
const LANES: usize = 8;
/// The rows are scanned in this many groups, and a column offers its best arc from each.
const GROUPS: usize = 4;
/// Fewer costs than this are scanned on one thread.
const PARALLEL_COSTS: usize = 200_000;

/// A source's place among those scanned, a target, and their reduced cost.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub place: usize,
    pub target: usize,
    pub cost: f64,
    pub reduced: f64,
}

/// What a pass compares the costs with.
pub(super) struct Scan<'a> {
    pub costs: &'a dyn Costs,
    pub sources: &'a [usize],
    /// Minus infinity for a target that takes no part.
    pub target_potentials: &'a [f64],
}

impl Scan<'_> {
    /// Arcs whose reduced cost is below `threshold`, given the sources' potentials.
    pub fn violations(&self, potentials: &[f64], threshold: f64) -> Result<Vec<Offer>, Error> {
        Ok(self.run(Some(potentials), threshold)?.0)
    }

    /// The best arcs of each row and column, with each source's potential as high as it can be.
    pub fn shortlist(&self) -> Result<(Vec<Offer>, Vec<f64>), Error> {
        self.run(None, f64::INFINITY)
    }

    fn run(
        &self,
        potentials: Option<&[f64]>,
        threshold: f64,
    ) -> Result<(Vec<Offer>, Vec<f64>), Error> {
        let alone = self.sources.len() * self.target_potentials.len() < PARALLEL_COSTS;
        let groups = (0..GROUPS)
            .into_par_iter()
            .with_min_len(if alone { GROUPS } else { 1 });
        let scan = |group| {
            pulp::Arch::new().dispatch(Group {
                scan: self,
                group,
                potentials,
                threshold,
            })
        };
        let (offers, highest): (Vec<_>, Vec<_>) = groups
            .map(scan)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .unzip();
        Ok((
            offers.concat(),
            (0..self.sources.len())
                .map(|place| highest[place % GROUPS][place / GROUPS])
                .collect(),
        ))
    }
}

struct Group<'a> {
    scan: &'a Scan<'a>,
    group: usize,
    potentials: Option<&'a [f64]>,
    threshold: f64,
}

impl pulp::WithSimd for Group<'_> {
    type Output = Result<(Vec<Offer>, Vec<f64>), Error>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Self::Output {
        let Self {
            scan:
                &Scan {
                    costs,
                    sources,
                    target_potentials,
                },
            group,
            potentials,
            threshold,
        } = self;
        let targets = target_potentials.len();
        let mut buffer = vec![0.0; targets];
        let (mut offers, mut highest) = (Vec::new(), Vec::new());
        // For each column: the least reduced cost so far, its cost, and its row's place.
        let (mut column_best, mut column_cost, mut column_place) = (
            vec![threshold; targets],
            vec![0.0; targets],
            vec![usize::MAX; targets],
        );
        for place in (group..sources.len()).step_by(GROUPS) {
            let row = &costs.row(sources[place], &mut buffer)[..targets];
            if potentials.is_none() {
                check_row(sources[place], row)?;
            }
            let least = least_by_lane(row, target_potentials);
            let row_least = least.into_iter().fold(f64::INFINITY, f64::min);
            highest.push(if row_least.is_finite() {
                row_least
            } else {
                0.0
            });
            let potential =
                potentials.map_or(highest[highest.len() - 1], |potentials| potentials[place]);
            if row_least - potential >= threshold {
                continue;
            }
            for (lane, least) in least
                .into_iter()
                .enumerate()
                .filter(|(_, least)| least - potential < threshold)
            {
                let found = (lane..targets)
                    .step_by(LANES)
                    .find(|&target| row[target] - target_potentials[target] == least);
                offers.extend(found.map(|target| Offer {
                    place,
                    target,
                    cost: row[target],
                    reduced: least - potential,
                }));
            }
            for (batch, (row, values)) in row
                .chunks(2 * LANES)
                .zip(target_potentials.chunks(2 * LANES))
                .enumerate()
            {
                let first = batch * 2 * LANES;
                let reduced = row
                    .iter()
                    .zip(values)
                    .map(|(cost, value)| cost - value - potential);
                if reduced
                    .clone()
                    .zip(&column_best[first..])
                    .fold(false, |any, (reduced, best)| any | (reduced < *best))
                {
                    for ((target, reduced), &cost) in (first..).zip(reduced).zip(row) {
                        if reduced < column_best[target] {
                            (
                                column_best[target],
                                column_cost[target],
                                column_place[target],
                            ) = (reduced, cost, place);
                        }
                    }
                }
            }
        }
        let found = (0..targets).filter(|&target| column_place[target] != usize::MAX);
        offers.extend(found.map(|target| Offer {
            place: column_place[target],
            target,
            cost: column_cost[target],
            reduced: column_best[target],
        }));
        Ok((offers, highest))
    }
}

#[inline(always)]
fn least_by_lane(row: &[f64], potentials: &[f64]) -> [f64; LANES] {
    let mut least = [f64::INFINITY; LANES];
    let ((row, row_rest), (potentials, potential_rest)) =
        (row.as_chunks::<LANES>(), potentials.as_chunks::<LANES>());
    for (costs, potentials) in row.iter().zip(potentials) {
        for lane in 0..LANES {
            let value = costs[lane] - potentials[lane];
            least[lane] = if value < least[lane] {
                value
            } else {
                least[lane]
            };
        }
    }
    for ((least, cost), potential) in least.iter_mut().zip(row_rest).zip(potential_rest) {
        *least = least.min(cost - potential);
    }
    least
}
