use crate::{Baseline, Error, Options, Risk, Sample, maximal_correlation};

/// The risk of a sum of business units, beside the risks of the units alone.
#[derive(Debug, Clone)]
pub struct Aggregate {
    total: Sample,
    combined: Risk,
    standalone: Vec<f64>,
    contributions: Vec<f64>,
    error: f64,
}

impl Aggregate {
    /// The sum of the units' losses.
    pub fn total(&self) -> &Sample {
        &self.total
    }

    /// The risk of that sum.
    pub fn combined(&self) -> &Risk {
        &self.combined
    }

    /// Each unit's risk on its own.
    pub fn standalone(&self) -> &[f64] {
        &self.standalone
    }

    /// Each unit's part of the combined risk, by Euler's rule.
    pub fn contributions(&self) -> &[f64] {
        &self.contributions
    }

    /// The greatest risk that the sum could have, whatever the dependence between the units. The
    /// measure is structure neutral, so this is the sum of their standalone risks.
    pub fn worst_case(&self) -> f64 {
        self.standalone.iter().sum()
    }

    /// The worst case less the combined risk.
    pub fn diversification(&self) -> f64 {
        self.worst_case() - self.combined.value()
    }

    /// How far the true benefit of diversification can be from that.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether one coupling with the baseline is best for every unit, as far as the error can tell.
    /// That is so exactly when diversification brings no benefit.
    pub fn is_comonotonic(&self) -> bool {
        self.diversification() <= self.error
    }
}

/// Measures business units alone and together. They have the same columns, and their rows are the
/// same scenarios.
pub fn aggregate(
    units: &[Sample],
    baseline: &Baseline,
    options: &Options,
) -> Result<Aggregate, Error> {
    let total = sum(units)?;
    let combined = maximal_correlation(&total, baseline, options)?;
    let (mut standalone, mut error) = (Vec::new(), combined.error());
    for unit in units {
        let risk = maximal_correlation(unit, baseline, options)?;
        standalone.push(risk.value());
        error += risk.error();
    }
    let contributions = allocate(units, &total, &combined);
    Ok(Aggregate {
        total,
        combined,
        standalone,
        contributions,
        error,
    })
}

fn sum(units: &[Sample]) -> Result<Sample, Error> {
    let first = units.first().ok_or(Error::Empty)?;
    let mut total = first.values().clone();
    for (index, unit) in units.iter().enumerate().skip(1) {
        Error::shape("columns in a unit", unit.dimension(), first.dimension())?;
        Error::shape("rows in a unit", unit.values().nrows(), total.nrows())?;
        if unit.probabilities() != first.probabilities() {
            return Err(Error::Scenarios { unit: index });
        }
        total += unit.values();
    }
    Sample::weighted(total, first.probabilities().clone())
}

/// Weights each unit's losses by the ranks of the total. A sampled value also has a correction for
/// bias, which is shared by the size of each unit's covariance with those ranks.
fn allocate(units: &[Sample], total: &Sample, combined: &Risk) -> Vec<f64> {
    let ranks = combined.ranks();
    let mean_rank: Vec<f64> = (0..total.dimension())
        .map(|axis| total.expect(|row| ranks[(row, axis)]))
        .collect();
    let parts: Vec<f64> = units
        .iter()
        .map(|unit| unit.contributions(ranks).iter().sum())
        .collect();
    let spread = |(unit, part): (&Sample, &f64)| {
        (part
            - unit
                .mean()
                .iter()
                .zip(&mean_rank)
                .map(|(loss, rank)| loss * rank)
                .sum::<f64>())
        .abs()
    };
    let spreads: Vec<f64> = units.iter().zip(&parts).map(spread).collect();
    let (correction, whole) = (
        combined.value() - parts.iter().sum::<f64>(),
        spreads.iter().sum::<f64>(),
    );
    let share = |spread: f64| {
        if whole > 0.0 {
            spread / whole
        } else {
            1.0 / units.len() as f64
        }
    };
    parts
        .iter()
        .zip(spreads)
        .map(|(part, spread)| part + correction * share(spread))
        .collect()
}
