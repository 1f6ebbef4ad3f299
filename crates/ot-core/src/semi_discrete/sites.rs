use nalgebra::DMatrix;
use otrisk_simplex::Shares;
use rayon::prelude::*;

use super::Error;

/// Squares of coordinates, and sums of those, must not overflow.
const LARGEST_COORDINATE: f64 = 1e150;
/// Coordinates are one when they differ by less than this share of their distance from the median
/// plus the points' mean distance from it. Joining them moves a transport cost by about that share.
const RESOLUTION: f64 = 1e-11;
/// The cell of a smaller mass could be thinner than the rounding error in its corners.
const NEGLIGIBLE_MASS: f64 = 1e-13;

/// A discrete law as distinct points of positive mass, in an order that depends only on the law.
#[derive(Debug, Clone)]
pub struct Sites {
    points: DMatrix<f64>,
    masses: Vec<f64>,
    median: Vec<f64>,
    site_of_row: Vec<Option<u32>>,
}

impl Sites {
    /// Merges the rows of `points` that coincide, to 1e-11 of their spread, and sets aside those
    /// whose mass is below 1e-13.
    pub fn new(points: &DMatrix<f64>, masses: &Shares) -> Result<Self, Error> {
        check(points, masses)?;
        let mut rows: Vec<usize> = (0..masses.len())
            .filter(|&row| masses[row] >= NEGLIGIBLE_MASS)
            .collect();
        let (joined, median) = join_close_coordinates(points, masses, &rows);
        let compare = |&a: &usize, &b: &usize| {
            let mut orders = joined.iter().map(|column| column[a].total_cmp(&column[b]));
            orders
                .find(|order| order.is_ne())
                .unwrap_or(std::cmp::Ordering::Equal)
        };
        rows.par_sort_unstable_by(|a, b| compare(a, b).then(masses[*a].total_cmp(&masses[*b])));

        let mut site_of_row = vec![None; masses.len()];
        let (mut first_rows, mut merged) = (Vec::new(), Vec::new());
        for group in rows.chunk_by(|a, b| compare(a, b).is_eq()) {
            for &row in group {
                site_of_row[row] = Some(merged.len() as u32);
            }
            first_rows.push(group[0]);
            merged.push(group.iter().map(|&row| masses[row]).sum::<f64>());
        }
        let total = otrisk_numerics::compensated_sum(merged.iter().copied());
        Ok(Self {
            points: DMatrix::from_fn(merged.len(), joined.len(), |site, axis| {
                joined[axis][first_rows[site]]
            }),
            masses: merged.iter().map(|mass| mass / total).collect(),
            median,
            site_of_row,
        })
    }

    /// The sites, one to a row, in lexicographic order.
    pub fn points(&self) -> &DMatrix<f64> {
        &self.points
    }

    /// Each site's mass. They sum to 1.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// The median of each coordinate.
    pub fn median(&self) -> &[f64] {
        &self.median
    }

    /// The site that took in a row of the original points, unless the row was set aside.
    pub fn site_of(&self, row: usize) -> Option<usize> {
        Some((*self.site_of_row.get(row)?)? as usize)
    }
}

fn check(points: &DMatrix<f64>, masses: &Shares) -> Result<(), Error> {
    let count = points.nrows();
    if count != masses.len() {
        return Err(Error::MassCount {
            points: count,
            masses: masses.len(),
        });
    }
    let in_range = |value: &f64| value.abs() <= LARGEST_COORDINATE;
    match points.iter().position(|value| !in_range(value)) {
        Some(at) => Err(Error::Coordinate {
            row: at % count,
            column: at / count,
            value: points[at],
        }),
        None => Ok(()),
    }
}

/// The columns with each run of nearly equal values set to its least, and their medians.
fn join_close_coordinates(
    points: &DMatrix<f64>,
    masses: &[f64],
    rows: &[usize],
) -> (Vec<Vec<f64>>, Vec<f64>) {
    let sort = |axis: usize| {
        // Adding zero turns -0 into 0.
        let mut column: Vec<_> = rows
            .iter()
            .map(|&row| (points[(row, axis)] + 0.0, row))
            .collect();
        column.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        column
    };
    let sorted: Vec<Vec<(f64, usize)>> = (0..points.ncols()).map(sort).collect();
    let (mut medians, mut spread) = (Vec::new(), 0.0);
    for column in &sorted {
        let mut below = 0.0;
        let middle = column.iter().find(|&&(_, row)| {
            below += masses[row];
            below >= 0.5
        });
        let median = middle.map_or(0.0, |&(value, _)| value);
        spread += column
            .iter()
            .map(|&(value, row)| masses[row] * (value - median).abs())
            .sum::<f64>();
        medians.push(median);
    }
    let join = |(column, median): (&Vec<(f64, usize)>, &f64)| {
        let (mut joined, mut least) = (vec![0.0; masses.len()], f64::NEG_INFINITY);
        for &(value, row) in column {
            let gap = RESOLUTION * (spread + (value - median).abs());
            if value - least > gap.max(f64::MIN_POSITIVE) {
                least = value;
            }
            joined[row] = least;
        }
        joined
    };
    (sorted.iter().zip(&medians).map(join).collect(), medians)
}
