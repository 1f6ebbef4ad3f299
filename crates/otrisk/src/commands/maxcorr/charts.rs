//! The contributions, the cells and the quantile contours.

use multivariate_risk::{Baseline, Options, Risk, Sample, Shares, maximal_correlation};
use nalgebra::DMatrix;
use otrisk_report::{Axis, Chart, Format, Page, Series};

use super::advice::spreads;
use super::measure::Measured;
use crate::shell::Failure;

/// More cells than this are too small to see, and make the page slow.
const MOST_DRAWN_ROWS: usize = 3000;
/// More bars than this leave no room for their names.
const MOST_BARS: usize = 25;
/// The probability inside each contour.
const CONTOURS: [f64; 3] = [0.25, 0.5, 0.75];
/// Points along each side of a contour.
const CONTOUR_STEPS: usize = 40;
/// The quantile jumps from row to row, so a contour is averaged over this many of its points.
const SMOOTHING: usize = 9;
/// The chart of contours reaches beyond the outermost by this share of its size.
const MARGIN: f64 = 0.4;

type Point = (f64, f64);

pub fn contributions(measured: &Measured) -> Chart {
    let mut parts: Vec<(&String, f64)> = measured
        .columns()
        .iter()
        .zip(measured.risk().contributions().iter().copied())
        .collect();
    parts.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let title = if parts.len() > MOST_BARS {
        "The largest contributions"
    } else {
        "Contributions to the risk"
    };
    let (names, values): (Vec<&String>, Vec<f64>) = parts.into_iter().take(MOST_BARS).unzip();
    Chart::new(
        title,
        Axis::new("contribution").with_zero(),
        Axis::categories(names),
    )
    .bars([("", values)])
}

/// Adds the pictures of the vector quantile. They need a plane, so they show the two columns that
/// vary most, under the uniform baseline.
pub fn draw_quantile(page: &mut Page, measured: &Measured) -> Result<(), Failure> {
    let (total, names) = (measured.total(), measured.columns());
    if let [name] = names {
        page.chart(&quantile_line(name, total, measured.risk()));
        return Ok(());
    }
    let pair = widest_pair(total);
    let [across, up] = pair.map(|axis| names[axis].as_str());
    let drawn = thinned(total, pair)?;
    let risk = maximal_correlation(&drawn, &Baseline::uniform(), &Options::default())?;
    page.paragraph(format!(
        "The vector quantile of {across} and {up} under the uniform baseline gives each row a cell of the unit square, with the row's probability as its area. \
         The centre of the cell is the row's rank. Squares round the middle map to the quantile contours, which are smoothed a little."
    ));
    if names.len() > 2 {
        page.paragraph("These are the two columns that vary most, taken on their own.");
    }
    if total.values().nrows() > MOST_DRAWN_ROWS {
        page.paragraph(format!("The pictures use {MOST_DRAWN_ROWS} rows, picked evenly by probability. The figures use them all."));
    }
    page.chart(&cells(&risk, across, up))
        .chart(&contours(&drawn, &risk, across, up)?);
    Ok(())
}

fn widest_pair(sample: &Sample) -> [usize; 2] {
    let spreads = spreads(sample);
    let mut order: Vec<usize> = (0..spreads.len()).collect();
    order.sort_by(|&a, &b| spreads[b].total_cmp(&spreads[a]));
    [order[0].min(order[1]), order[0].max(order[1])]
}

/// Two columns of a sample, cut down to a number of rows that can be drawn.
fn thinned(sample: &Sample, pair: [usize; 2]) -> Result<Sample, Failure> {
    let values: DMatrix<f64> = sample.values().select_columns(&pair);
    if values.nrows() <= MOST_DRAWN_ROWS {
        return Ok(Sample::weighted(values, sample.probabilities().clone())?);
    }
    Ok(Sample::new(values.select_rows(&even_picks(
        &values,
        sample.probabilities(),
    )))?)
}

/// The rows at evenly spaced levels of probability, in order of their first column.
fn even_picks(values: &DMatrix<f64>, probabilities: &Shares) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.nrows()).collect();
    order.sort_by(|&a, &b| values[(a, 0)].total_cmp(&values[(b, 0)]));
    let (mut picks, mut below) = (Vec::new(), 0.0);
    for row in order {
        below += probabilities[row];
        picks.resize((below * MOST_DRAWN_ROWS as f64).round() as usize, row);
    }
    picks
}

fn quantile_line(name: &str, sample: &Sample, risk: &Risk) -> Chart {
    let mut picks = even_picks(sample.values(), sample.probabilities());
    picks.dedup();
    let points = picks
        .into_iter()
        .map(|row| (risk.ranks()[row], sample.values()[row]));
    Chart::new("The quantile function", Axis::new("rank"), Axis::new(name))
        .scatter(Series::new("", points))
}

fn cells(risk: &Risk, across: &str, up: &str) -> Chart {
    let axis = |name| Axis::new(format!("{name} rank")).range(0.0, 1.0);
    let outlines = risk
        .cells()
        .into_iter()
        .flatten()
        .map(|cell| cell.corners.into_iter().map(Point::from).collect());
    Chart::new("Each row's cell", axis(across), axis(up))
        .square()
        .polygons(outlines)
}

fn contours(drawn: &Sample, risk: &Risk, across: &str, up: &str) -> Result<Chart, Failure> {
    let rings = CONTOURS
        .iter()
        .map(|&inside| contour(risk, inside))
        .collect::<Result<Vec<_>, _>>()?;
    let window = |coordinate: fn(&Point) -> f64| {
        let values = || rings.iter().flatten().map(coordinate);
        let (low, high) = (
            values().fold(f64::INFINITY, f64::min),
            values().fold(f64::NEG_INFINITY, f64::max),
        );
        low - MARGIN * (high - low)..=high + MARGIN * (high - low)
    };
    let (wide, tall) = (window(|point| point.0), window(|point| point.1));
    let rows = drawn.values().row_iter().map(|row| (row[0], row[1]));
    let shown: Vec<Point> = rows
        .filter(|(x, y)| wide.contains(x) && tall.contains(y))
        .collect();
    let name = match drawn.values().nrows() - shown.len() {
        0 => "rows".to_owned(),
        beyond => format!("rows ({beyond} lie off the chart)"),
    };
    let chart = Chart::new("Quantile contours", Axis::new(across), Axis::new(up))
        .square()
        .scatter(Series::new(name, shown));
    let add = |chart: Chart, (inside, ring)| {
        chart.line(Series::new(
            format!("central {}", Format::Percent(0).show(inside)),
            ring,
        ))
    };
    Ok(CONTOURS.into_iter().zip(rings).fold(chart, add))
}

/// The quantiles along the edge of the central square of this area.
fn contour(risk: &Risk, inside: f64) -> Result<Vec<Point>, Failure> {
    let half = inside.sqrt() / 2.0;
    let quantile = |step: usize| {
        let along = half * (2.0 * (step % CONTOUR_STEPS) as f64 / CONTOUR_STEPS as f64 - 1.0);
        let (x, y) = [
            (along, -half),
            (half, along),
            (-along, half),
            (-half, -along),
        ][step / CONTOUR_STEPS % 4];
        let loss = risk.quantile(&[0.5 + x, 0.5 + y])?;
        Ok((loss[0], loss[1]))
    };
    let jagged = (0..4 * CONTOUR_STEPS + SMOOTHING)
        .map(quantile)
        .collect::<Result<Vec<Point>, Failure>>()?;
    let share = 1.0 / SMOOTHING as f64;
    let mean = |run: &[Point]| {
        run.iter().fold((0.0, 0.0), |sum, point| {
            (sum.0 + share * point.0, sum.1 + share * point.1)
        })
    };
    Ok(jagged.windows(SMOOTHING).map(mean).collect())
}
