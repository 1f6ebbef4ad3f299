//! The worst case, and the effect of theta, as charts and a table.

use frechet_prefs::{ModelSet, Valuation};
use otrisk_report::{Axis, Chart, Series, Table, row};
use rayon::prelude::*;

use super::Args;
use crate::commands::models::AMOUNT;
use crate::commands::models::charts::Levels;

pub fn worst_case_table(valuation: &Valuation, blend: &ModelSet) -> Table {
    let mut table = Table::new("worst_case", "The worst case's quantiles")
        .column("level", AMOUNT)
        .column("barycenter", AMOUNT)
        .column("worst_case", AMOUNT);
    let levels = Levels::body();
    for ((level, trusted), (_, worst)) in levels
        .of(blend)
        .into_iter()
        .zip(levels.of(valuation.worst_case()))
    {
        table.push(row![level, trusted, worst]);
    }
    table
}

pub fn worst_case_chart(valuation: &Valuation, blend: &ModelSet) -> Chart {
    let levels = Levels::body();
    levels
        .chart("The worst case beside the barycenter", "Payoff")
        .line(Series::new("Barycenter", levels.of(blend)).solid())
        .line(Series::new("Worst case", levels.of(valuation.worst_case())).dashed())
}

pub fn theta_chart(
    args: &Args,
    valuation: &Valuation,
    blend: &ModelSet,
    least_theta: f64,
) -> Chart {
    const STEPS: i32 = 16;
    let lowest = (1.001 * least_theta).max(0.03 * args.theta).min(args.theta);
    let worth = |step: i32| {
        let theta = lowest * (30.0 * args.theta / lowest).powf(f64::from(step) / f64::from(STEPS));
        let valuation = args.preferences(theta).ok()?.evaluate(blend).ok()?;
        Some((theta, valuation.frechet().certainty_equivalent))
    };
    let curve: Vec<(f64, f64)> = (0..=STEPS).into_par_iter().filter_map(worth).collect();
    let trusted = [lowest, 30.0 * args.theta]
        .map(|theta| (theta, valuation.barycentric().certainty_equivalent));
    Chart::new(
        "Worth as trust grows",
        Axis::new("Theta").log(),
        Axis::new("Certainty equivalent"),
    )
    .line(Series::new("Barycenter", trusted).solid())
    .line(Series::new("Frechet", curve).dashed())
    .scatter(Series::new(
        "This theta",
        [(args.theta, valuation.frechet().certainty_equivalent)],
    ))
}
