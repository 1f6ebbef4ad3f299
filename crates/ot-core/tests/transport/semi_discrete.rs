//! Partitions of a box, against closed forms and against discrete transport from a fine grid.

use nalgebra::DMatrix;
use ot_core::semi_discrete::{Error, Method, Partition, Sites, UniformBox};
use ot_core::{CostMatrix, exact};
use otrisk_simplex::Shares;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

fn table<const D: usize>(rows: &[[f64; D]]) -> DMatrix<f64> {
    DMatrix::from_row_slice(rows.len(), D, rows.as_flattened())
}

fn even(points: &DMatrix<f64>) -> Sites {
    Sites::new(points, &Shares::uniform(points.nrows()).unwrap()).unwrap()
}

fn weighted(points: &DMatrix<f64>, weight: impl Fn(usize) -> f64) -> Sites {
    let weights: Vec<f64> = (0..points.nrows()).map(weight).collect();
    Sites::new(points, &Shares::from_weights(weights).unwrap()).unwrap()
}

fn scattered(count: usize, dimension: usize) -> DMatrix<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(count as u64);
    DMatrix::from_fn(count, dimension, |_, _| random.random())
}

/// Solves, and checks that the cells have their masses and fill the cube without overlap.
#[track_caller]
fn solved(sites: &Sites) -> Partition {
    let partition = UniformBox::unit(sites.points().ncols())
        .partition(sites, Method::Newton)
        .unwrap();
    for (mass, target) in partition.masses().iter().zip(sites.masses()) {
        assert!(
            (mass - target).abs() <= 1e-8 * target + 2e-15,
            "{mass} for {target}"
        );
    }
    assert!((partition.masses().iter().sum::<f64>() - 1.0).abs() < 1e-11);
    partition
}

fn score(sites: &Sites, partition: &Partition) -> f64 {
    let scores = partition
        .centroids()
        .component_mul(sites.points())
        .column_sum();
    scores
        .iter()
        .zip(sites.masses())
        .map(|(score, mass)| score * mass)
        .sum()
}

#[test]
fn a_regular_grid_divides_the_cube_into_equal_boxes() {
    for (dimension, side) in [(1, 50usize), (2, 20), (3, 7)] {
        let place = |row: usize, axis: usize| (row / side.pow(axis as u32) % side) as f64;
        let sites = even(&DMatrix::from_fn(
            side.pow(dimension),
            dimension as usize,
            place,
        ));
        let middles = sites.points().map(|place| (place + 0.5) / side as f64);
        assert!((solved(&sites).centroids() - middles).amax() < 1e-8);
    }
}

#[test]
fn three_points_on_the_diagonal_give_three_strips() {
    let sites = even(&table(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]));
    let partition = solved(&sites);
    assert!((score(&sites, &partition) - 1.303_779_297_4).abs() < 1e-9);
    let outlines = UniformBox::unit(2)
        .outlines(&sites, partition.prices())
        .unwrap();
    assert_eq!(outlines.iter().map(Vec::len).collect::<Vec<_>>(), [3, 6, 3]);
    let leg = outlines[0]
        .iter()
        .map(|corner| corner[0])
        .fold(0.0, f64::max);
    assert!((leg - (2.0f64 / 3.0).sqrt()).abs() < 1e-8);
}

#[test]
fn the_score_lies_just_above_that_of_a_fine_grid() {
    for (dimension, side) in [(2usize, 48usize), (3, 14)] {
        let sites = weighted(&scattered(40, dimension), |row| 1.0 + row as f64);
        let count = side.pow(dimension as u32);
        let grid = DMatrix::from_fn(count, dimension, |row, axis| {
            ((row / side.pow(axis as u32) % side) as f64 + 0.5) / side as f64
        });
        let costs = -(sites.points() * grid.transpose());
        let costs = CostMatrix::new(count, 40, costs.as_slice()).unwrap();
        let discrete = -exact::solve(&vec![1.0 / count as f64; count], sites.masses(), &costs)
            .unwrap()
            .cost();
        // Drawing each small box into its centre can only lose score, and loses about its variance.
        let lost = score(&sites, &solved(&sites)) - discrete;
        assert!(
            lost > 0.0 && lost < dimension as f64 / (6 * side * side) as f64,
            "{lost}"
        );
    }
}

#[test]
fn each_site_wins_at_its_centroid_in_any_box() {
    let sites = even(&scattered(300, 3).map(|value| (6.0 * value).exp()));
    let (lower, upper) = ([-1.0, 2.0, 0.0], [3.0, 2.5, 10.0]);
    let partition = UniformBox::new(&lower, &upper)
        .unwrap()
        .partition(&sites, Method::Newton)
        .unwrap();
    let prices = nalgebra::DVector::from_column_slice(partition.prices());
    for (site, centroid) in partition.centroids().row_iter().enumerate() {
        assert_eq!(
            (sites.points() * centroid.transpose() - &prices).argmax().0,
            site
        );
    }
    assert!((partition.centroids().row_mean() - table(&[[1.0, 2.25, 5.0]])).amax() < 1e-7);
}

#[test]
fn tatonnement_reaches_the_same_prices() {
    for (count, dimension) in [(7, 2), (27, 2), (150, 2), (30, 3), (10, 1)] {
        let sites = even(&scattered(count, dimension));
        let slow = UniformBox::unit(dimension)
            .partition(&sites, Method::Tatonnement)
            .unwrap();
        for (slow, fast) in slow.prices().iter().zip(solved(&sites).prices()) {
            assert!((slow - fast).abs() < 1e-7);
        }
    }
}

#[test]
fn heavy_tails_take_few_steps() {
    let uniform = scattered(3000, 3);
    let pareto = DMatrix::from_fn(3000, 2, |row, axis| {
        1.0 / (uniform[(row, 2)].powi(2) * uniform[(row, axis)].sqrt())
    });
    assert!(solved(&even(&pareto)).steps() <= 15);
}

#[test]
fn thousands_of_points_on_a_line_converge() {
    let along = scattered(20_000, 1);
    solved(&even(&DMatrix::from_fn(20_000, 2, |row, axis| {
        along[row] * (1 + axis) as f64
    })));
}

#[test]
fn masses_may_differ_by_many_orders() {
    for (count, dimension) in [(2, 3), (200, 2), (100, 3)] {
        solved(&weighted(&scattered(count, dimension), |row| {
            0.1f64.powi((row * 11 % 16) as i32)
        }));
    }
}

#[test]
fn sites_may_all_but_coincide() {
    for (gap, first_weight) in [(1e-7, 1.0), (1e-10, 1.0), (1e-10, 1e6), (1e-15, 1.0)] {
        let base = scattered(200, 2);
        let clusters = DMatrix::from_fn(200, 2, |row, axis| {
            base[(row / 4, axis)] + gap * base[(row, 1 - axis)]
        });
        solved(&weighted(&clusters, |row| {
            if row == 0 { first_weight } else { 1.0 }
        }));
    }
}

#[test]
fn close_sites_may_have_tiny_masses() {
    let base = scattered(120, 2);
    let clusters = DMatrix::from_fn(120, 2, |row, axis| {
        (12.0 * base[(row / 4, axis)]).exp() * (1.0 + 5e-8 * base[(row, axis)])
    });
    solved(&weighted(&clusters, |row| {
        0.1f64.powi((row * 7 % 13) as i32)
    }));
}

#[test]
fn tight_clusters_of_many_sites_converge() {
    let noise = scattered(900, 2);
    let clusters = noise.map_with_location(|row, axis, noise| {
        (6.0 * noise.powi(2)).floor() + 3e-9 * ((row * 7919 + axis) as f64).sin()
    });
    solved(&weighted(&clusters, |row| noise[(899 - row, 0)]));
}

#[test]
fn a_distant_outlier_leaves_the_other_prices_precise() {
    let mut points = DMatrix::from_fn(100, 1, |row, _| row as f64);
    points[0] = -1e12;
    let partition = solved(&weighted(&points, |row| if row == 0 { 1e-9 } else { 1.0 }));
    assert!((partition.prices()[34] - partition.prices()[33] - 1.0 / 3.0).abs() < 1e-9);
}

#[test]
fn repeated_points_merge_and_weightless_ones_are_set_aside() {
    let sites = weighted(
        &table(&[[1.0, 0.0], [5.0, 5.0], [1.0, -0.0], [0.0, 2.0]]),
        |row| f64::from(row != 1),
    );
    assert_eq!(sites.points(), &table(&[[0.0, 2.0], [1.0, 0.0]]));
    assert_eq!(
        [0, 1, 2, 3].map(|row| sites.site_of(row)),
        [Some(1), None, Some(1), Some(0)]
    );
    assert!((sites.masses()[1] - 2.0 / 3.0).abs() < 1e-15);
}

#[test]
fn what_cannot_be_solved_is_refused() {
    let partition = |points: &DMatrix<f64>, method| {
        UniformBox::unit(points.ncols()).partition(&even(points), method)
    };
    let one = Shares::uniform(1).unwrap();
    assert!(matches!(
        Sites::new(&table(&[[0.0, f64::NAN]]), &one),
        Err(Error::Coordinate {
            row: 0,
            column: 1,
            ..
        })
    ));
    assert!(matches!(
        Sites::new(&table(&[[0.0], [1.0]]), &one),
        Err(Error::MassCount { .. })
    ));
    assert_eq!(UniformBox::new(&[0.0], &[0.0]), Err(Error::Bounds));
    assert!(matches!(
        partition(&scattered(5, 4), Method::Newton),
        Err(Error::Dimension { .. })
    ));
    assert!(matches!(
        partition(&scattered(2001, 2), Method::Tatonnement),
        Err(Error::TooManySites { .. })
    ));
    let along = scattered(1500, 1).map(otrisk_numerics::normal::quantile);
    let twisted = DMatrix::from_fn(1500, 3, |row, axis| along[row].powi(axis as i32 + 1));
    assert_eq!(
        partition(&twisted, Method::Newton).err(),
        Some(Error::TooManyFaces)
    );
}
