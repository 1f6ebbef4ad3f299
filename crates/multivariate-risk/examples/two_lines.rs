//! Two made-up lines of business, each with property and liability losses in the same five years.

use multivariate_risk::{Baseline, Error, Options, Sample, aggregate};
use nalgebra::DMatrix;

fn main() -> Result<(), Error> {
    let homes = Sample::new(DMatrix::from_row_slice(
        5,
        2,
        &[4.0, 1.0, 5.0, 2.0, 19.0, 2.0, 3.0, 1.0, 6.0, 4.0],
    ))?;
    let shops = Sample::new(DMatrix::from_row_slice(
        5,
        2,
        &[2.0, 9.0, 3.0, 2.0, 7.0, 3.0, 8.0, 1.0, 1.0, 2.0],
    ))?;
    let both = aggregate(&[homes, shops], &Baseline::uniform(), &Options::default())?;

    let risk = both.combined();
    println!(
        "risk {:.3}, by column {:.3?}",
        risk.value(),
        risk.contributions()
    );
    println!(
        "by line {:.3?}, alone {:.3?}",
        both.contributions(),
        both.standalone()
    );
    println!("benefit of diversification {:.3}", both.diversification());
    println!("quantile at (0.9, 0.6): {:?}", risk.quantile(&[0.9, 0.6])?);
    Ok(())
}
