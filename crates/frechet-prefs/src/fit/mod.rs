//! Maximum-likelihood fits of the GEV and Pareto laws.

mod likelihood;

use nalgebra::{Matrix3, Vector3};
use ot_core::barycenter::{Level, Quantiles};
use rayon::prelude::*;

use crate::Law;
use crate::error::{Error, at_least, finite, in_range, require};
use likelihood::{Family, reduced};

/// Three parameters and their errors mean nothing with fewer distinct values.
const LEAST_VALUES: usize = 5;
/// The likelihood can have several hills, so it is climbed from each of these shapes.
const STARTING_SHAPES: [f64; 4] = [0.0, -0.4, 0.6, 1.5];

/// An estimate, with its standard error from the likelihood's curvature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its standard error. Theory supports it for shapes above -1/2.
    pub standard_error: f64,
}

/// A GEV or Pareto law fitted by maximum likelihood.
///
/// The data are standardised first, so their units and origin do not affect the fit.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    law: Law,
    parameters: Vector3<f64>,
    covariance: Matrix3<f64>,
    log_likelihood: f64,
    observations: Vec<f64>,
    /// The share of all the values that were fitted.
    rate: f64,
}

impl Fit {
    /// Fits the generalised extreme value law to maxima, such as each year's largest loss.
    pub fn gev(maxima: &[f64]) -> Result<Self, Error> {
        Self::new(Family::Gev, maxima, None)
    }

    /// Fits the generalised Pareto law to the values above `threshold`, which becomes its location.
    /// With no threshold it starts at the least value and is fitted to them all.
    pub fn pareto(values: &[f64], threshold: Option<f64>) -> Result<Self, Error> {
        let threshold = threshold.map(|value| finite("the threshold", value));
        Self::new(Family::Pareto, values, threshold.transpose()?)
    }

    fn new(family: Family, values: &[f64], threshold: Option<f64>) -> Result<Self, Error> {
        values
            .iter()
            .try_for_each(|&value| finite("a value to fit", value).map(drop))?;
        let mut observations = values.to_vec();
        observations.retain(|&value| threshold.is_none_or(|threshold| value > threshold));
        observations.sort_by(f64::total_cmp);
        let mut distinct = observations.clone();
        distinct.dedup();
        let what = if threshold.is_some() {
            "values above the threshold"
        } else {
            "values"
        };
        at_least(what, distinct.len(), LEAST_VALUES)?;

        let quartile = |k: usize| distinct[distinct.len() * k / 4];
        let unit = in_range("the spread of the data", quartile(3) - quartile(1))?;
        let origin = match family {
            Family::Gev => quartile(1),
            Family::Pareto => threshold.unwrap_or(distinct[0]),
        };
        let data: Vec<f64> = observations
            .iter()
            .map(|value| (value - origin) / unit)
            .collect();
        let climb = |&shape: &f64| family.climb(&data, start(family, &data, shape)?);
        let summits: Vec<_> = STARTING_SHAPES.par_iter().filter_map(climb).collect();
        let highest = summits
            .into_iter()
            .min_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let (standard, misfit) = highest.ok_or(Error::NoFit)?;

        let units = Vector3::new(if family == Family::Gev { unit } else { 0.0 }, unit, 1.0);
        let parameters = standard.component_mul(&units) + Vector3::x() * origin;
        let covariance = misfit.hessian.cholesky().ok_or(Error::NoFit)?.inverse();
        let covariance = covariance.component_mul(&(units * units.transpose()));
        in_range("the variance of the estimates", covariance.sum())?;
        let law = if family == Family::Gev {
            Law::gev
        } else {
            Law::pareto
        };
        Ok(Self {
            law: law(parameters.x, parameters.y, parameters.z)?,
            parameters,
            covariance,
            log_likelihood: -misfit.value - data.len() as f64 * unit.ln(),
            rate: data.len() as f64 / values.len() as f64,
            observations,
        })
    }

    /// The fitted law. After a threshold, it is the law of a value given that it is above it.
    pub fn law(&self) -> &Law {
        &self.law
    }

    /// The location. A Pareto law's is its threshold, with no error.
    pub fn location(&self) -> Estimate {
        self.parameter(0)
    }

    /// The scale.
    pub fn scale(&self) -> Estimate {
        self.parameter(1)
    }

    /// The shape; positive is heavy-tailed.
    pub fn shape(&self) -> Estimate {
        self.parameter(2)
    }

    /// The log-likelihood at the maximum, in the data's own units.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The values that were fitted, least first.
    pub fn observations(&self) -> &[f64] {
        &self.observations
    }

    /// The level exceeded once in `period` values on average, counting those below any threshold.
    /// Its error, by the delta method, includes that of the share above the threshold.
    pub fn return_level(&self, period: f64) -> Result<Estimate, Error> {
        let expected = "more than the mean interval between the values fitted";
        require(
            period * self.rate > 1.0,
            "the return period",
            period,
            expected,
        )?;
        let value = self
            .law
            .quantile(Level::exceeded((period * self.rate).recip())?);
        // At a fixed level the reduced variate is fixed, which ties the quantile to the parameters.
        let gradient = reduced(value, &self.parameters).gradient;
        let rate_variance = (1.0 - self.rate) / self.observations.len() as f64;
        let variance = gradient.dot(&(self.covariance * gradient)) + rate_variance;
        let standard_error = in_range("the return level", variance.sqrt() / gradient.x.abs())?;
        Ok(Estimate {
            value,
            standard_error,
        })
    }

    fn parameter(&self, index: usize) -> Estimate {
        let standard_error = self.covariance[(index, index)].sqrt();
        Estimate {
            value: self.parameters[index],
            standard_error,
        }
    }
}

/// Parameters of this shape under which the standardised `data` are possible.
fn start(family: Family, data: &[f64], shape: f64) -> Option<Vector3<f64>> {
    let scales = (0..64).map(|doublings| 2f64.powi(doublings));
    let plausible = |parameters: &Vector3<f64>| {
        // The least value must not lie so far into the thin lower tail that it swamps the rest.
        reduced(data[0], parameters).value > -3.0 && family.misfit(data, parameters).is_some()
    };
    scales
        .map(|scale| Vector3::new(0.0, scale, shape))
        .find(plausible)
}
