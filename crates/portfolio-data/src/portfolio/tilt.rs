//! A target that keeps today's sector shares and reaches a given mean score.

use otrisk_numerics::{Tolerance, find_root};

use super::Cell;
use crate::Error;

/// Relative to the size of the scores: a goal this near the furthest mean is taken to be it.
const REACH_TOLERANCE: f64 = 1e-12;
/// The tilt is found to rounding, so that the mean score is the one asked for.
const TILT_TOLERANCE: Tolerance = Tolerance::relative(1e-15).or_absolute(1e-18);
/// Doublings of the tilt, after which every sector sits in its furthest cell.
const MOST_DOUBLINGS: usize = 200;

/// Today's shares times `exp(eta * score)`, scaled back to each sector's share, with the one `eta`
/// that gives the mean score `goal`. The cells are in order of sector.
pub(super) fn tilt(cells: &[Cell], now: &[f64], goal: f64) -> Result<Vec<f64>, Error> {
    let size = cells
        .iter()
        .map(|cell| cell.score.abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let shares = |eta: f64| tilted(cells, now, eta, size);
    let mean = |eta: f64| -> f64 {
        cells
            .iter()
            .zip(shares(eta))
            .map(|(c, s)| c.score * s)
            .sum()
    };
    let furthest = 2f64.powi(MOST_DOUBLINGS as i32);
    let (least, most) = (mean(-furthest), mean(furthest));
    let slack = REACH_TOLERANCE * size;
    let unreachable = || {
        let problem = format!(
            "is {goal}, but with today's sector shares the cells that hold loans reach only means \
             from {least:.4} to {most:.4}. Choose a score in that range, or give the target as a file"
        );
        Error::setting("target.score", problem)
    };
    if !(least - slack..=most + slack).contains(&goal) {
        return Err(unreachable());
    }
    let direction = if goal < mean(0.0) { -1.0 } else { 1.0 };
    let mut etas = (0..=MOST_DOUBLINGS as i32).map(|doublings| direction * 2f64.powi(doublings));
    let Some(beyond) = etas.find(|&eta| direction * (mean(eta) - goal) >= 0.0) else {
        return Ok(shares(direction * furthest));
    };
    let eta = find_root(
        |eta| mean(eta) - goal,
        beyond.min(0.0),
        beyond.max(0.0),
        TILT_TOLERANCE,
    );
    eta.map(shares).map_err(|_| unreachable())
}

/// `eta` is per `size` of score, which keeps it free of the score's unit.
fn tilted(cells: &[Cell], now: &[f64], eta: f64, size: f64) -> Vec<f64> {
    let mut shares = Vec::with_capacity(cells.len());
    for sector in cells.chunk_by(|a, b| a.sector == b.sector) {
        let held = &now[shares.len()..][..sector.len()];
        let exponents = sector
            .iter()
            .zip(held)
            .map(|(cell, &share)| match share > 0.0 {
                true => eta * (cell.score / size),
                false => f64::NEG_INFINITY,
            });
        let top = exponents.clone().fold(f64::MIN, f64::max);
        let weights: Vec<f64> = exponents
            .zip(held)
            .map(|(e, share)| share * (e - top).exp())
            .collect();
        let (share, total) = (held.iter().sum::<f64>(), weights.iter().sum::<f64>());
        shares.extend(weights.iter().map(|weight| share * (weight / total)));
    }
    shares
}
