//! Steps a portfolio away from its riskiest holding, staying fully invested and never short.

use otrisk_simplex::{Error, Shares, project};

fn main() -> Result<(), Error> {
    let book = Shares::from_weights([50.0, 30.0, 20.0])?;
    let risk = [0.02, 0.05, 0.60];
    let stepped: Vec<f64> = book
        .iter()
        .zip(risk)
        .map(|(share, risk)| share - risk)
        .collect();
    println!(
        "{:?} becomes {:.3?}",
        book.as_slice(),
        project(&stepped)?.as_slice()
    );
    Ok(())
}
