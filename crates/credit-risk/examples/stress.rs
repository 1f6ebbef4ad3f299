//! How the shortfall of a made-up book of three sectors fades after an oil shock.

use credit_risk::{Confidence, Error, FactorLaw, FactorModel, FactorProcess, Measure, Sector};

fn main() -> Result<(), Error> {
    // The factors are a recession and a rise in the oil price.
    let model = FactorModel::new(vec![
        Sector::new(0.020, vec![0.40, 0.35])?,
        Sector::new(0.010, vec![0.35, -0.30])?,
        Sector::new(0.015, vec![0.45, 0.05])?,
    ])?;
    let oil = FactorProcess::new(0.7, 3.0)?;
    let shortfall = Measure::ExpectedShortfall(Confidence::new(0.99)?);
    for years in [1.0, 3.0, 10.0] {
        let sample = model.simulate(&[FactorLaw::STANDARD, oil.after(years)?], 20_000, 1)?;
        let risk = sample.risk(&[0.5, 0.2, 0.3], shortfall)?;
        let error = risk.standard_error.unwrap_or_default();
        println!(
            "year {years}: ES {:.4} ± {error:.4}, by sector {:.4?}",
            risk.value, risk.contributions
        );
    }
    Ok(())
}
