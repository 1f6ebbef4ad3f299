//! Gaussian transport, and the barycenters of normal laws, laws on the line and discrete measures.

use nalgebra::{DMatrix, DVector};
use ot_core::barycenter::{
    DiscreteBarycenter, Error, GaussianBarycenter, Level, LineBarycenter, Quantiles,
};
use ot_core::gaussian::{self, Gaussian};
use ot_core::{CostMatrix, exact};
use otrisk_linalg::symmetric::Eigen;
use otrisk_simplex::Shares;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

fn law(mean: &[f64], covariance: &[f64]) -> Gaussian {
    let covariance = DMatrix::from_row_slice(mean.len(), mean.len(), covariance);
    Gaussian::new(DVector::from_column_slice(mean), &covariance).unwrap()
}

fn centred(factor: &DMatrix<f64>) -> Gaussian {
    Gaussian::new(
        DVector::zeros(factor.nrows()),
        &(factor * factor.transpose()),
    )
    .unwrap()
}

fn shares(weights: &[f64]) -> Shares {
    Shares::from_weights(weights).unwrap()
}

fn random_shares(rng: &mut ChaCha8Rng, count: usize) -> Shares {
    shares(
        &(0..count)
            .map(|_| rng.random_range(0.05..1.0))
            .collect::<Vec<_>>(),
    )
}

fn random_matrix(rng: &mut ChaCha8Rng, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| rng.random_range(-1.0..1.0))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected}"
    );
}

#[test]
fn the_gaussian_maximal_correlation_and_its_map_match_the_reference() {
    let baseline = law(&[0.0; 3], &[2.0, 0.3, 0.0, 0.3, 1.0, -0.2, 0.0, -0.2, 0.5]);
    let loss = law(&[0.0; 3], &[1.0, 0.5, 0.2, 0.5, 2.0, 0.4, 0.2, 0.4, 3.0]);
    assert_near(
        baseline.maximal_correlation(&loss).unwrap(),
        3.979603282930,
        1e-11,
    );
    let map = baseline.map_to(&loss).unwrap();
    assert!(Eigen::new(&map).unwrap().values()[0] > 0.0);
    assert!((&map * baseline.covariance() * &map - loss.covariance()).amax() < 1e-13);
    assert!(
        (loss.cross_covariance(&baseline).unwrap() - map * baseline.covariance()).amax() < 1e-13
    );
}

#[test]
fn singular_covariances_have_distances_but_no_map() {
    let ones = law(&[0.0; 3], &[1.0; 9]);
    assert_near(ones.squared_distance(&ones).unwrap(), 0.0, 1e-28);
    assert_eq!(ones.map_to(&ones), Err(gaussian::Error::SingularSource));
    let (flat, upright) = (
        law(&[0.0; 2], &[4.0, 0.0, 0.0, 0.0]),
        law(&[0.0; 2], &[0.0, 0.0, 0.0, 9.0]),
    );
    assert_near(flat.squared_distance(&upright).unwrap(), 13.0, 1e-13);
    assert_near(
        law(&[3.0, 0.0], &[0.0; 4]).squared_distance(&flat).unwrap(),
        13.0,
        1e-13,
    );
    assert_eq!(
        ones.squared_distance(&flat),
        Err(gaussian::Error::Dimensions(3, 2))
    );
}

#[test]
fn the_barycenter_of_three_normal_laws_matches_the_reference() {
    let laws = [
        law(&[1.0, 2.0], &[1.0, 0.5, 0.5, 2.0]),
        law(&[2.0, 1.0], &[3.0, -1.0, -1.0, 1.0]),
        law(&[0.0, 3.0], &[0.5, 0.0, 0.0, 0.5]),
    ];
    let found = GaussianBarycenter::new(&laws, &shares(&[0.5, 0.3, 0.2])).unwrap();
    let expected = law(
        &[1.1, 1.9],
        &[1.2928601935, -0.0216229837, -0.0216229837, 1.2496142261],
    );
    assert!((found.law().mean() - expected.mean()).amax() < 1e-14);
    assert!((found.law().covariance() - expected.covariance()).amax() < 1e-10);
    assert_near(found.frechet_value(), 1.3375255804, 1e-10);
}

#[test]
fn a_tiny_variance_beside_a_large_one_keeps_its_digits() {
    for small in [1e-6, 1e-30] {
        let laws = [1.0, 9.0].map(|times| law(&[0.0; 2], &[1.0, 0.0, 0.0, times * small]));
        let found = GaussianBarycenter::new(&laws, &shares(&[1.0, 1.0])).unwrap();
        assert_near(found.law().covariance()[(0, 0)], 1.0, 1e-13);
        assert_near(found.law().covariance()[(1, 1)] / small, 4.0, 1e-13);
    }
}

/// As the second coordinate's unit shrinks, the optimal maps become triangular, and the barycenter's
/// Cholesky factor becomes the mean of the laws'.
#[test]
fn correlated_coordinates_a_billion_apart_reach_the_triangular_limit() {
    let factors = [[1.0, 0.0, 0.6e-9, 0.8e-9], [3.0, 0.0, -1e-9, 2e-9]];
    let factors = factors.map(|entries| DMatrix::from_row_slice(2, 2, &entries));
    let found =
        GaussianBarycenter::new(&factors.each_ref().map(centred), &shares(&[1.0, 1.0])).unwrap();
    let expected = centred(&(0.5 * (&factors[0] + &factors[1])));
    let ratios = found
        .law()
        .covariance()
        .component_div(expected.covariance());
    assert!(ratios.add_scalar(-1.0).amax() < 1e-9, "{ratios}");
}

#[test]
fn random_barycenters_of_any_rank_and_scale_solve_their_equation_and_beat_their_neighbours() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let root = |matrix: &DMatrix<f64>| {
        Eigen::new(&matrix.symmetric_part())
            .unwrap()
            .map(&|value| value.max(0.0).sqrt())
    };
    for case in 0..400 {
        let (size, count) = (rng.random_range(1..8), rng.random_range(1..6));
        let spread = if case % 4 == 0 { 6.0 } else { 0.0 };
        let units = random_matrix(&mut rng, size, 1).map(|power| 10f64.powf(spread * power));
        let mut draw = |_| {
            let rank = if case % 3 == 0 {
                size + 2
            } else {
                rng.random_range(0..=size)
            };
            centred(&random_matrix(&mut rng, size, rank).map_with_location(|i, _, x| x * units[i]))
        };
        let laws: Vec<Gaussian> = (0..count).map(&mut draw).collect();
        let weights = random_shares(&mut rng, count);
        let found = GaussianBarycenter::new(&laws, &weights)
            .unwrap_or_else(|error| panic!("{case}: {error}"));
        let covariance = found.law().covariance();

        let half = root(covariance);
        let terms = laws.iter().zip(weights.iter());
        let image: DMatrix<f64> = terms
            .clone()
            .map(|(law, &w)| root(&(&half * law.covariance() * &half)) * w)
            .sum();
        // The check's own roots lose half their digits on singular matrices.
        let tolerance = if case % 3 == 0 && spread == 0.0 {
            1e-10
        } else {
            1e-6
        };
        assert!(
            (image - covariance).amax() <= tolerance * covariance.amax(),
            "case {case}"
        );

        let nudge = random_matrix(&mut rng, size, size) * (0.01 * half.amax());
        let neighbour = centred(&(half + nudge));
        let value: f64 = terms
            .map(|(law, w)| w * neighbour.squared_distance(law).unwrap())
            .sum();
        assert!(value >= found.frechet_value(), "case {case}");
    }
}

/// The quantile function `(1 - s)^-shape`, whose moments are known exactly.
struct Power(f64);

impl Quantiles for Power {
    fn quantile(&self, level: Level) -> f64 {
        level.above().powf(-self.0)
    }
}

#[test]
fn integrals_on_the_line_hold_right_up_to_the_heaviest_finite_tail() {
    for shape in [0.1, 0.45, 0.499] {
        let exact = 1.0 / (1.0 - 2.0 * shape) - 2.0 / (1.0 - shape) + 1.0;
        assert_near(
            Power(shape).squared_distance(&Power(0.0)).unwrap() / exact,
            1.0,
            1e-9,
        );
    }
    assert_near(Power(0.999).mean().unwrap(), 1000.0, 1e-6);
    assert_eq!(Power(1.0).mean(), Err(Error::Infinite));
    assert_eq!(
        Power(0.5).squared_distance(&Power(0.1)),
        Err(Error::Infinite)
    );
}

#[test]
fn the_barycenter_averages_quantiles_and_the_mixture_probabilities() {
    let blend = LineBarycenter::new(vec![Power(0.25), Power(0.5)], &shares(&[3.0, 1.0])).unwrap();
    assert_near(
        blend.quantile(Level::exceeded(1e-100).unwrap()) / (0.75e25 + 0.25e50),
        1.0,
        1e-14,
    );
    for value in [1.01f64, 2.0, 1e30] {
        let above = 0.75 * value.powi(-4) + 0.25 * value.powi(-2);
        assert_near(
            blend
                .mixture_quantile(Level::exceeded(above).unwrap())
                .unwrap()
                / value,
            1.0,
            1e-11,
        );
    }
}

fn squared_gaps(points: usize) -> Vec<f64> {
    (0..points * points)
        .map(|index| (index / points).abs_diff(index % points).pow(2) as f64)
        .collect()
}

#[test]
fn shifted_copies_of_a_histogram_meet_at_their_mean_shift() {
    let shifted = |by: usize| {
        let mut masses = vec![0.0; 40];
        masses[by..by + 4].copy_from_slice(&[1.0, 1e-9, 5.0, 2.0]);
        shares(&masses)
    };
    let costs = squared_gaps(40);
    let costs = CostMatrix::new(40, 40, &costs).unwrap();
    let found =
        DiscreteBarycenter::new(&[0, 8, 32].map(shifted), &shares(&[2.0, 1.0, 1.0]), &costs)
            .unwrap();
    assert_near(
        found.frechet_value(),
        0.5 * 100.0 + 0.25 * 4.0 + 0.25 * 484.0,
        2e-6,
    );
    for (found, expected) in found.masses().iter().zip(shifted(10).iter()) {
        assert_near(*found, *expected, 1e-6);
    }
    let refused = DiscreteBarycenter::new(&[shares(&[1.0])], &shares(&[1.0]), &costs);
    assert_eq!(
        refused,
        Err(Error::Support {
            masses: 1,
            columns: 40
        })
    );
}

/// Between two measures each unit takes its cheapest stop, so the value is one transport problem's.
/// With more, the certificate is what is checked.
#[test]
fn random_discrete_barycenters_are_certified_and_match_transport_through_the_cheapest_stop() {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    for case in 0..300 {
        let (size, count) = (rng.random_range(1..30), rng.random_range(1..6));
        let values = match case % 3 {
            0 => squared_gaps(size),
            1 => (0..size * size)
                .map(|_| rng.random_range(-1.0..1.0))
                .collect(),
            _ => (0..size * size)
                .map(|_| f64::from(rng.random_range(0..3)))
                .collect(),
        };
        let mut draw = |_| {
            let mass = |point| {
                [0.0, 1.0, 1e-12, rng.random()][if point == 0 {
                    1
                } else {
                    rng.random_range(0..4)
                }]
            };
            shares(&(0..size).map(mass).collect::<Vec<_>>())
        };
        let measures: Vec<Shares> = (0..count).map(&mut draw).collect();
        let weights = random_shares(&mut rng, count);
        let costs = CostMatrix::new(size, size, &values).unwrap();
        let found = DiscreteBarycenter::new(&measures, &weights, &costs)
            .unwrap_or_else(|error| panic!("{case}: {error}"));
        let tolerance = 2e-8 * (1.0 + found.frechet_value().abs());
        assert_near(found.lower_bound(), found.frechet_value(), tolerance);
        if let [first, second] = &measures[..] {
            let via = |stop: &[f64], index: usize| {
                weights[0] * stop[index / size] + weights[1] * stop[index % size]
            };
            let cheapest = |index| {
                values
                    .chunks(size)
                    .map(|stop| via(stop, index))
                    .fold(f64::INFINITY, f64::min)
            };
            let direct: Vec<f64> = (0..size * size).map(cheapest).collect();
            let direct = exact::solve(
                first,
                second,
                &CostMatrix::new(size, size, &direct).unwrap(),
            );
            assert_near(found.frechet_value(), direct.unwrap().cost(), tolerance);
        }
    }
}
