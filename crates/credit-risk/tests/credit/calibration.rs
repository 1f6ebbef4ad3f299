use credit_risk::calibration::*;
use credit_risk::{Error, Measure};
use otrisk_numerics::normal;

use crate::assert_near;

const GDP: [f64; 10] = [
    100.0, 101.0, 103.0, 102.0, 104.0, 108.0, 107.0, 107.5, 110.0, 109.0,
];

/// A day in the given month (0 to 2) of the given quarter from the start of 2020.
fn day(quarter: usize, month: u8, day: u8) -> Day {
    Day::new(
        2020 + quarter as i16 / 4,
        3 * (quarter % 4) as u8 + month + 1,
        day,
    )
    .unwrap()
}

fn gdp() -> Growth {
    Growth::from_levels(
        GDP.iter()
            .enumerate()
            .map(|(quarter, &level)| (day(quarter, 0, 1), level)),
    )
    .unwrap()
}

/// Prices on the given days of each month, which track GDP only at each quarter's last close.
fn closes(days: &[u8]) -> Vec<(Day, f64)> {
    let mut closes = Vec::new();
    for (quarter, level) in GDP.iter().enumerate() {
        for month in 0..3 {
            closes.extend(
                days.iter()
                    .map(|&date| (day(quarter, month, date), 50.0 + f64::from(date))),
            );
        }
        closes.last_mut().unwrap().1 = level / 2.0;
    }
    closes
}

#[test]
fn beta_uses_the_last_close_of_each_quarter() {
    for days in [&[1][..], &[28], &[3, 10, 17, 24, 30]] {
        let growth = Prices::new(closes(days).into_iter().rev().collect())
            .unwrap()
            .growth();
        assert_eq!(growth.quarters_shared_with(&gdp()), 9);
        assert_near(growth.correlation(&gdp()).unwrap(), 1.0, 1e-12);
    }
}

#[test]
fn a_part_quarter_is_left_out_and_eight_whole_ones_are_needed() {
    let mut closes = closes(&[10, 30]);
    closes.pop();
    let growth = Prices::new(closes.clone()).unwrap().growth();
    assert_eq!(growth.quarters_shared_with(&gdp()), 8);
    assert_near(growth.correlation(&gdp()).unwrap(), 1.0, 1e-12);
    assert_eq!(
        Prices::new(closes.split_off(6))
            .unwrap()
            .growth()
            .correlation(&gdp()),
        None
    );
}

#[test]
fn a_constant_price_has_no_beta_and_a_repeated_day_is_refused() {
    let flat = closes(&[30])
        .into_iter()
        .map(|(day, _)| (day, 7.0))
        .collect();
    assert_eq!(
        Prices::new(flat).unwrap().growth().correlation(&gdp()),
        None
    );
    let twice = Prices::new(vec![(day(0, 0, 2), 1.0), (day(0, 0, 2), 2.0)]);
    assert_eq!(twice, Err(Error::RepeatedDate("2020-01-02".into())));
}

#[test]
fn splits_are_flagged_and_ordinary_moves_are_not() {
    let closes = (1..)
        .zip([100.0, 51.0, 42.0, 28.0, 35.0, 352.0])
        .map(|(date, close)| (day(0, 0, date), close));
    let jumps = Prices::new(closes.collect()).unwrap().jumps();
    assert_eq!(
        jumps.iter().map(|jump| jump.split).collect::<Vec<_>>(),
        [(2, 1), (3, 2), (1, 10)]
    );
    assert_eq!(jumps[0].day, day(0, 0, 2));
}

#[test]
fn a_sector_is_fitted_by_its_moments() {
    let fit = SectorFit::new(
        &[0.5, 0.7, 0.6],
        &[normal::survival(2.0), normal::survival(3.0)],
    )
    .unwrap();
    let (a, b) = fit.beta_shapes().unwrap();
    assert_near(a, 13.8, 1e-10);
    assert_near(b, 9.2, 1e-10);
    assert_near(fit.gamma().mean, 0.8 * 2.5, 1e-12);
    assert_near(fit.gamma().variance, 0.64 * 0.5, 1e-12);
}

#[test]
fn a_sector_with_no_beta_law_keeps_its_own_betas() {
    let fit = SectorFit::new(&[-0.6, 0.6], &[0.01]).unwrap();
    assert_eq!(fit.beta_shapes(), None);
    assert_near(fit.pool().risk(Measure::Expected).unwrap(), 0.01, 1e-12);
    let rate = |beta: f64| normal::cdf((beta + normal::quantile(0.01)) / 0.8);
    assert_near(
        fit.pool().loss(1.0).unwrap(),
        0.5 * (rate(0.6) + rate(-0.6)),
        1e-12,
    );
}
