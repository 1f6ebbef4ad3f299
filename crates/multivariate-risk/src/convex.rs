use crate::{Baseline, Error, Options, Risk, Sample, maximal_correlation};

/// The value of a convex risk measure, and the baseline that attains it.
#[derive(Debug, Clone)]
pub struct Penalised {
    value: f64,
    error: f64,
    baseline: usize,
    risk: Risk,
}

impl Penalised {
    /// The greatest maximal correlation less penalty.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// How far the true value can be from it, allowing that another baseline may be the greatest.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The position in the list of the baseline that attains it.
    pub fn baseline(&self) -> usize {
        self.baseline
    }

    /// The risk under that baseline, before its penalty.
    pub fn risk(&self) -> &Risk {
        &self.risk
    }
}

/// The greatest, over baselines with their penalties, of maximal correlation less penalty. Every
/// convex law-invariant risk measure has this form.
pub fn penalised_maximum(
    losses: &Sample,
    baselines: &[(Baseline, f64)],
    options: &Options,
) -> Result<Penalised, Error> {
    let (mut best, mut ceiling) = (None::<Penalised>, f64::NEG_INFINITY);
    for (index, &(ref baseline, penalty)) in baselines.iter().enumerate() {
        Error::parameter("a penalty", penalty, penalty.is_finite(), "a finite number")?;
        let risk = maximal_correlation(losses, baseline, options)?;
        let (value, error) = (risk.value() - penalty, risk.error());
        ceiling = ceiling.max(value + error);
        if best.as_ref().is_none_or(|best| value > best.value) {
            best = Some(Penalised {
                value,
                error,
                baseline: index,
                risk,
            });
        }
    }
    let best = best.ok_or(Error::Parameter {
        name: "the number of baselines",
        value: 0.0,
        expected: "at least one",
    })?;
    Ok(Penalised {
        error: best.error.max(ceiling - best.value),
        ..best
    })
}
