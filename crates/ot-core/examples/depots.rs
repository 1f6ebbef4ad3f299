//! Supplies four made-up shops from two depots, and shows the goods half way there.

use ot_core::{Distances, Error, Points, exact};

fn main() -> Result<(), Error> {
    let depots = Points::new(2, vec![0.0, 0.0, 10.0, 0.0])?;
    let shops = Points::new(2, vec![1.0, 3.0, 4.0, -2.0, 6.0, 5.0, 12.0, 1.0])?;
    let (stock, orders) = ([60.0, 40.0], [25.0, 20.0, 30.0, 25.0]);

    let transport = exact::solve(&stock, &orders, &Distances::new(&depots, &shops, 1.0)?)?;
    let half_way = transport.interpolate(&depots, &shops, 0.5)?;
    for (flow, place) in transport.flows().iter().zip(half_way.iter()) {
        let (depot, shop) = (flow.source + 1, flow.target + 1);
        println!(
            "{:.0} from depot {depot} to shop {shop}, by way of {place:?}",
            flow.mass
        );
    }
    let (cost, bound) = (transport.cost(), transport.certificate().dual());
    println!("The plan costs {cost:.4}, and none costs less than {bound:.4}.");
    Ok(())
}
