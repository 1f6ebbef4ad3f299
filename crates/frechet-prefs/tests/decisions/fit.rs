use frechet_prefs::{Error, Fit, Law, Quantiles};

use crate::{assert_near, level};

/// Evenly spaced quantiles, which stand for a sample with no luck in it.
fn ideal(law: &Law, count: usize) -> Vec<f64> {
    (0..count)
        .map(|k| law.quantile(level((k as f64 + 0.5) / count as f64)))
        .collect()
}

#[test]
fn fits_recover_their_laws_in_any_units() {
    for shape in [-0.7, -0.3, 0.0, 0.2, 0.7, 2.5] {
        for (origin, unit) in [(0.0, 1.0), (0.0, 1e-9), (1e12, 1e6)] {
            let location = origin + 5.0 * unit;
            let maxima = ideal(&Law::gev(location, 2.0 * unit, shape).unwrap(), 1000);
            let excesses = ideal(&Law::pareto(location, 2.0 * unit, shape).unwrap(), 1000);
            for fit in [Fit::gev(&maxima), Fit::pareto(&excesses, Some(location))] {
                let fit = fit.unwrap();
                assert_near((fit.location().value - location) / unit, 0.0, 0.01);
                assert_near(fit.scale().value / unit, 2.0, 0.02);
                assert_near(fit.shape().value, shape, 0.01);
            }
        }
    }
}

#[test]
fn pareto_standard_errors_match_the_fisher_information() {
    let (count, shape) = (20_000, 0.3);
    let mut values = ideal(&Law::pareto(0.0, 2.0, shape).unwrap(), count);
    values.extend(vec![-1.0; 3 * count]);
    let fit = Fit::pareto(&values, Some(0.0)).unwrap();
    let covariance = [8.0, -2.0, 1.0 + shape].map(|entry| entry * (1.0 + shape) / count as f64);
    assert_near(fit.scale().standard_error / covariance[0].sqrt(), 1.0, 1e-3);
    assert_near(fit.shape().standard_error / covariance[2].sqrt(), 1.0, 1e-3);

    // One value in 400 is one excess in 100.
    let (growth, found) = (100f64.powf(shape), fit.return_level(400.0).unwrap());
    let by_scale = (growth - 1.0) / shape;
    let by_shape = 2.0 * (growth * 100f64.ln() - by_scale) / shape;
    let variance = by_scale * (covariance[0] * by_scale + 2.0 * covariance[1] * by_shape)
        + covariance[2] * by_shape * by_shape
        + (2.0 * growth).powi(2) * 0.75 / count as f64;
    assert_near(found.value / (2.0 * by_scale), 1.0, 1e-3);
    assert_near(found.standard_error / variance.sqrt(), 1.0, 2e-3);
    assert!(fit.return_level(3.0).is_err());
}

#[test]
fn data_without_a_maximum_of_the_likelihood_are_refused() {
    assert!(matches!(
        Fit::gev(&[1.0; 30]),
        Err(Error::TooFew { found: 1, .. })
    ));
    let abrupt = ideal(&Law::gev(0.0, 1.0, -2.0).unwrap(), 50);
    assert_eq!(Fit::gev(&abrupt), Err(Error::NoFit));
    let mostly_calm = [&[0.0; 40][..], &[1.0, 2.0, 5.0, 9.0, 30.0]].concat();
    assert_eq!(Fit::gev(&mostly_calm), Err(Error::NoFit));
}
