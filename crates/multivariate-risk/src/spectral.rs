use otrisk_numerics::{Tolerance, compensated_sum, integrate_unit};

use crate::{Error, Sample};

/// For the weight of each loss, relative to that weight or to the loss's probability.
const WEIGHT_TOLERANCE: f64 = 1e-10;

/// Kusuoka's spectral measure of one column of losses: the integral of `spectrum(t) Q(t)`, with `Q`
/// their quantile function. It is the maximal correlation with the baseline whose quantile
/// function is `spectrum`.
///
/// The spectrum must not fall. It may have poles at 0 and 1, and may jump at the levels in `jumps`.
pub fn spectral(
    losses: &Sample,
    spectrum: impl Fn(f64) -> f64,
    jumps: &[f64],
) -> Result<f64, Error> {
    Error::shape("columns", losses.dimension(), 1)?;
    let sites = losses.sites()?;
    let (mut start, mut previous) = (0.0, f64::NEG_INFINITY);
    let mut terms = Vec::new();
    for (loss, &mass) in sites.points().iter().zip(sites.masses()) {
        let inside = jumps
            .iter()
            .map(|jump| (jump - start) / mass)
            .filter(|share| *share > 0.0 && *share < 1.0);
        let level =
            |share: f64| (start + mass * share).clamp(f64::MIN_POSITIVE, 1.0f64.next_down());
        let tolerance = Tolerance::relative(WEIGHT_TOLERANCE).or_absolute(WEIGHT_TOLERANCE);
        let weight = integrate_unit(
            |share, _| spectrum(level(share)),
            &inside.collect::<Vec<_>>(),
            tolerance,
        )?;
        let rises = weight >= previous - 10.0 * WEIGHT_TOLERANCE * (1.0 + weight.abs());
        Error::parameter(
            "the spectrum",
            weight,
            rises,
            "no less than at lower levels",
        )?;
        terms.push(mass * weight * loss);
        (start, previous) = (start + mass, weight);
    }
    Ok(compensated_sum(terms))
}
