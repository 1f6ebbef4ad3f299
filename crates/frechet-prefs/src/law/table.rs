//! The law through a table of quantiles.

use ot_core::barycenter::Level;

use crate::error::{Error, at_least, finite, share};

/// What a table's law does beyond its first and last levels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tails {
    /// The outer segments go on straight in the log-odds, so each tail is exponential: doubling the
    /// return period adds a fixed amount. If no value is negative, the lower tail stops at 0.
    #[default]
    Exponential,
    /// Nothing lies beyond the first and last values, which take the tails' probability.
    Flat,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Point {
    level: f64,
    log_odds: f64,
    value: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Table {
    /// At least two, with levels strictly rising.
    points: Vec<Point>,
    lowest: f64,
    highest: f64,
}

impl Table {
    pub(super) fn new(given: &[(f64, f64)], tails: Tails) -> Result<Self, Error> {
        for &(level, value) in given {
            share("a level", level)?;
            finite("a quantile", value)?;
        }
        let mut order: Vec<usize> = (0..given.len()).collect();
        order.sort_by(|&a, &b| given[a].0.total_cmp(&given[b].0));
        order.dedup_by_key(|&mut index| given[index]);
        for &positions in order.array_windows() {
            let [lower, upper] = positions.map(|index| given[index]);
            if lower.0 == upper.0 || lower.1 > upper.1 {
                return Err(Error::Crossing {
                    lower,
                    upper,
                    positions,
                });
            }
        }
        at_least("levels", order.len(), 2)?;
        let point = |&index: &usize| {
            let (level, value) = given[index];
            Point {
                level,
                log_odds: (level / (1.0 - level)).ln(),
                value,
            }
        };
        let points: Vec<Point> = order.iter().map(point).collect();
        let (first, last) = (points[0].value, points[points.len() - 1].value);
        let (lowest, highest) = match tails {
            Tails::Flat => (first, last),
            Tails::Exponential if first >= 0.0 => (0.0, f64::INFINITY),
            Tails::Exponential => (f64::NEG_INFINITY, f64::INFINITY),
        };
        Ok(Self {
            points,
            lowest,
            highest,
        })
    }

    pub(super) fn range(&self) -> (f64, f64) {
        (
            self.points[0].level,
            self.points[self.points.len() - 1].level,
        )
    }

    pub(super) fn quantile(&self, level: Level) -> f64 {
        let next = self
            .points
            .partition_point(|point| point.level < level.below());
        let next = next.clamp(1, self.points.len() - 1);
        let (from, to) = (self.points[next - 1], self.points[next]);
        if to.level == level.below() && to.level < 1.0 || from.value == to.value {
            return to.value;
        }
        let along = if (to.log_odds - from.log_odds).is_finite() {
            ((level.below() / level.above()).ln() - from.log_odds) / (to.log_odds - from.log_odds)
        } else {
            (level.below() - from.level) / (to.level - from.level)
        };
        (from.value + along * (to.value - from.value)).clamp(self.lowest, self.highest)
    }

    /// The table's levels, and the one where the lower tail meets its floor.
    pub(super) fn breaks(&self) -> Vec<Level> {
        let (first, second) = (self.points[0], self.points[1]);
        let run = (second.log_odds - first.log_odds) / (second.value - first.value);
        let floor_odds = (first.log_odds - (first.value - self.lowest) * run).exp();
        let levels = self.points.iter().map(|point| point.level);
        let levels = levels.chain([floor_odds / (1.0 + floor_odds)]);
        levels.filter_map(|level| Level::new(level).ok()).collect()
    }
}
