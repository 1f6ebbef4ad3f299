use crate::{Error, Shares, largest};

/// The probability vector nearest to `point`, in Euclidean distance.
///
/// The answer is `max(point - threshold, 0)` for one threshold. Michelot's method (1986) finds it
/// without sorting, by dropping the entries below a rising estimate until none is left to drop.
pub fn project(point: &[f64]) -> Result<Shares, Error> {
    // Measured from the largest entry, all that matter lie in (-1, 0], whatever the point's size.
    let top = largest(point)?;
    let mut kept: Vec<f64> = point
        .iter()
        .map(|x| x - top)
        .filter(|&x| x > -1.0)
        .collect();
    loop {
        let count = kept.len();
        let threshold = (kept.iter().sum::<f64>() - 1.0) / count as f64;
        kept.retain(|&x| x > threshold);
        if kept.len() == count {
            kept.clear();
            kept.extend(point.iter().map(|x| (x - top - threshold).max(0.0)));
            return Shares::from_weights(kept);
        }
    }
}
