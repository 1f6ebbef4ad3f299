//! Prices a layer of 100 above 200 from three made-up catastrophe models.

use frechet_prefs::{Bond, Consensus, Error, Law, Layer, Party, PowerPenalty, SpreadModel};

fn main() -> Result<(), Error> {
    let sponsor = Law::gev(100.0, 20.0, 0.1)?;
    let investor = Law::gev(120.0, 30.0, 0.2)?;
    let agency = Law::gev(90.0, 25.0, 0.0)?;
    let parties = [
        Party::new(&sponsor, 1e-4, &PowerPenalty::LINEAR)?,
        Party::new(&investor, 2e-4, &PowerPenalty::LINEAR)?,
        Party::new(&agency, 1e-4, &PowerPenalty::LINEAR)?,
    ];
    let layer = Layer::new(200.0, 100.0)?;
    let consensus = Consensus::new(&parties, layer)?;
    let loss = layer.loss(&consensus.models)?;
    let spread = SpreadModel::default().spread(&loss);
    let cut = loss.conditional_expected_loss;
    let bond = Bond::new(layer.limit(), 3, 0.03, spread)?.with_cuts(cut, cut)?;

    println!("chance of agreement {:.3}", consensus.agreement_probability);
    println!(
        "expected loss {:.4}, spread {spread:.4}",
        loss.expected_loss
    );
    println!("value {:.2}", bond.price(loss.first_loss_probability)?);
    Ok(())
}
