//! The expected shortfall of a normal loss, by quadrature and by its closed form.

use otrisk_numerics::{Error, Tolerance, integrate_unit, normal};

fn main() -> Result<(), Error> {
    let tail = 0.01;
    let loss = |s: f64, _| -normal::quantile(tail * s);
    let by_quadrature = integrate_unit(loss, &[], Tolerance::relative(1e-12))?;
    let closed_form = normal::pdf(normal::quantile(tail)) / tail;
    println!("ES 99%: {by_quadrature:.12} by quadrature, {closed_form:.12} in closed form");
    Ok(())
}
