use nalgebra::DMatrix;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn square(entries: &[f64]) -> DMatrix<f64> {
    let size = entries.len().isqrt();
    DMatrix::from_row_slice(size, size, entries)
}

#[test]
fn the_second_difference_matrix_has_its_known_spectrum() {
    let size = 150;
    let matrix = DMatrix::from_fn(size, size, |i, j| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)]);
    let eigen = Eigen::new(&matrix).unwrap();
    for (k, value) in eigen.values().iter().enumerate() {
        let angle = std::f64::consts::PI * (k + 1) as f64 / (size + 1) as f64;
        assert!((value - (2.0 - 2.0 * angle.cos())).abs() < 1e-13);
    }
    assert!((eigen.map(&|value| value * value) - &matrix * &matrix).amax() < 1e-12);
}

#[test]
fn each_fault_is_named() {
    let fault = |entries: &[f64]| Semidefinite::new(&square(entries)).unwrap_err();
    assert!(matches!(fault(&[]), Error::NotSquare { .. }));
    assert_eq!(fault(&[f64::NAN]), Error::NotFinite);
    assert_eq!(
        fault(&[1.0, 0.5, 0.4, 1.0]),
        Error::NotSymmetric { row: 0, column: 1 }
    );
    for indefinite in [
        [1.0, 2.0, 2.0, 1.0],
        [1.0, 0.0, 0.0, -1e-30],
        [0.0, 0.1, 0.1, 1.0],
        [1e20, 1.01, 1.01, 1e-20],
    ] {
        assert!(
            matches!(fault(&indefinite), Error::NotSemidefinite { eigenvalue } if eigenvalue < 0.0)
        );
    }
}

/// Matrices of every rank, whose rows are up to 1e12 apart in scale.
fn awkward_matrices() -> impl Strategy<Value = DMatrix<f64>> {
    (1..7usize, 1..7usize, 0..2i32).prop_flat_map(|(rows, columns, spread)| {
        let entries = prop::collection::vec(-2..3i32, rows * columns);
        (entries, prop::collection::vec(-6..7i32, rows)).prop_map(move |(entries, powers)| {
            DMatrix::from_fn(rows, columns, |i, j| {
                f64::from(entries[i * columns + j]) * 10f64.powi(spread * powers[i])
            })
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_factor_and_the_root_square_to_the_matrix_on_each_entrys_scale(source in awkward_matrices()) {
        let checked = Semidefinite::from_factor(&source).unwrap();
        let matrix = checked.matrix();
        let root = checked.root().unwrap();
        prop_assert!((&root - root.transpose()).amax() <= 1e-11 * root.amax());
        for factor in [checked.factor(), &root] {
            let error = factor * factor.transpose() - matrix;
            for (i, j) in (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                prop_assert!(error[(i, j)].abs() <= 1e-10 * (matrix[(i, i)] * matrix[(j, j)]).sqrt());
            }
        }
    }

    #[test]
    fn the_polar_factor_is_orthonormal_and_attains_the_sum_of_singular_values(matrix in awkward_matrices()) {
        let polar = polar_factor(&matrix).unwrap();
        prop_assert!(polar.singular_values().iter().all(|value| (value - 1.0).abs() < 1e-11));
        let sum = matrix.singular_values().sum();
        prop_assert!((polar.dot(&matrix) - sum).abs() <= 1e-11 * sum);
    }
}
