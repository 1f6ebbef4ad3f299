//! The law of the factor loading, and means over it.

use crate::error::{Error, non_negative, positive, require};

/// Two rules that agree this well leave the finer one far more accurate still.
const AGREEMENT: f64 = 1e-9;
/// The coarsest rule's step.
const FIRST_STEP: f64 = 0.25;
/// Bounds the work; a law that needs a finer step is reported as not converged.
const MAX_HALVINGS: i32 = 9;
/// A node this light, against the central one, cannot change a mean.
const NEGLIGIBLE_WEIGHT: f64 = 1e-14;
/// Beyond these log-odds, a loading or its noise is zero to rounding.
const FLAT: (f64, f64) = (-32.0, 64.0);
/// Below this variance a Beta law differs from its mean by less than the quadrature's error.
const POINT_VARIANCE: f64 = 1e-13;

/// The law of the factor loading, beta, across a pool's borrowers.
#[derive(Debug, Clone, PartialEq)]
pub struct BetaLaw(Kind);

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Shapes(f64, f64),
    /// Equally likely, in rising order.
    Observed(Vec<Loading>),
}

/// A beta with `sqrt(1 - beta^2)`, which keeps its digits where beta rounds to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Loading {
    pub beta: f64,
    pub noise: f64,
}

impl Loading {
    fn new(beta: f64, rest: f64) -> Self {
        Self {
            beta,
            noise: (rest * (1.0 + beta)).sqrt(),
        }
    }

    fn from_log_odds(log_odds: f64) -> Self {
        let odds = log_odds.exp();
        Self::new(odds / (1.0 + odds), 1.0 / (1.0 + odds))
    }
}

impl BetaLaw {
    /// The Beta law with the given shapes, each from 1e-12 to 1e13.
    pub fn from_shapes(a: f64, b: f64) -> Result<Self, Error> {
        let shape = |x| {
            require(
                (1e-12..=1e13).contains(&x),
                "a Beta shape",
                x,
                "1e-12 to 1e13",
            )
        };
        Ok(Self(Kind::Shapes(shape(a)?, shape(b)?)))
    }

    /// The Beta law with the given mean and variance. With variance 0, all borrowers share one
    /// beta, which may then be negative.
    pub fn from_moments(mean: f64, variance: f64) -> Result<Self, Error> {
        if non_negative("the variance of beta", variance)? < POINT_VARIANCE {
            return Self::observed(&[mean]);
        }
        let total = mean * (1.0 - mean) / variance - 1.0;
        positive("the sum of the shapes", total)
            .and_then(|total| Self::from_shapes(mean * total, (1.0 - mean) * total))
            .map_err(|_| Error::NoBetaLaw { mean, variance })
    }

    /// Equally likely values from -1 to 1, such as the betas of a sector's companies.
    pub fn observed(betas: &[f64]) -> Result<Self, Error> {
        let check = |&beta: &f64| require(beta.abs() <= 1.0, "beta", beta, "-1 to 1");
        let mut betas = betas.iter().map(check).collect::<Result<Vec<_>, _>>()?;
        if betas.is_empty() {
            return Err(Error::Empty("betas"));
        }
        betas.sort_by(f64::total_cmp);
        Ok(Self(Kind::Observed(
            betas
                .into_iter()
                .map(|beta| Loading::new(beta, 1.0 - beta))
                .collect(),
        )))
    }

    /// The two shapes, if this is a Beta law.
    pub fn shapes(&self) -> Option<(f64, f64)> {
        match self.0 {
            Kind::Shapes(a, b) => Some((a, b)),
            Kind::Observed(_) => None,
        }
    }

    pub(super) fn has_negative(&self) -> bool {
        matches!(&self.0, Kind::Observed(loadings) if loadings[0].beta < 0.0)
    }

    /// The mean of a function of the loading with values from 0 to 1. Within each of the rules
    /// tried, `f` is called in rising order of beta.
    pub(super) fn mean(
        &self,
        mut f: impl FnMut(Loading) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        let (a, b) = match &self.0 {
            Kind::Shapes(a, b) => (*a, *b),
            Kind::Observed(loadings) => {
                let sum: Result<f64, Error> = loadings.iter().map(|&loading| f(loading)).sum();
                return Ok(sum? / loadings.len() as f64);
            }
        };
        let mut error = f64::INFINITY;
        for halvings in 1..=MAX_HALVINGS {
            // The sums of weight and of weighted value, over the even nodes and over the odd ones.
            let mut sums = [(0.0, 0.0); 2];
            let mut last = (f64::NAN, 0.0);
            for (index, (log_odds, weight)) in
                nodes(a, b, FIRST_STEP / 2_f64.powi(halvings)).enumerate()
            {
                if log_odds != last.0 {
                    last = (log_odds, f(Loading::from_log_odds(log_odds))?);
                }
                sums[index % 2].0 += weight;
                sums[index % 2].1 += weight * last.1;
            }
            let [even, odd] = sums;
            let mean = (even.1 + odd.1) / (even.0 + odd.0);
            error = (mean - even.1 / even.0).abs();
            if error <= AGREEMENT {
                return Ok(mean);
            }
        }
        Err(otrisk_numerics::Error::NotConverged { error }.into())
    }
}

/// Log-odds of beta in rising order, with weights up to a common factor.
///
/// In log-odds the Beta density has no poles, only exponential tails. Spacing the nodes by `sinh`
/// makes those fall doubly exponentially, however small the shapes.
fn nodes(a: f64, b: f64, step: f64) -> impl Iterator<Item = (f64, f64)> {
    let centre = ((a + 1.0) / (b + 1.0)).ln();
    let width = 2.0 * (1.0 / (a + 1.0) + 1.0 / (b + 1.0)).sqrt();
    let (below, above) = ((a + 1.0) / (a + b + 2.0), (b + 1.0) / (a + b + 2.0));
    let node = move |index: i32| {
        let t = step * f64::from(index);
        let shift = width * t.sinh();
        // The log density against the centre's, written so that nothing overflows.
        let (shape, share) = if shift < 0.0 { (a, below) } else { (b, above) };
        let log_density =
            -shape * shift.abs() - (a + b) * (share * (-shift.abs()).exp_m1()).ln_1p();
        (
            (centre + shift).clamp(FLAT.0, FLAT.1),
            t.cosh() * log_density.exp(),
        )
    };
    let side = move |sign: i32| {
        (1..)
            .map(move |index| node(sign * index))
            .take_while(|node| node.1 > NEGLIGIBLE_WEIGHT)
    };
    let lower: Vec<_> = side(-1).collect();
    lower.into_iter().rev().chain([node(0)]).chain(side(1))
}
