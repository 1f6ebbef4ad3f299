//! Checks of the constructor's refusals and of the projection's optimality conditions.

use otrisk_simplex::{Error, Shares, project};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn bad_weights_are_named() {
    assert_eq!(Shares::uniform(0), Err(Error::Empty));
    assert_eq!(Shares::from_weights([0.0, 0.0]), Err(Error::AllZero));
    assert_eq!(
        Shares::from_weights([1.0, -2.0]),
        Err(Error::Negative {
            index: 1,
            value: -2.0
        })
    );
    assert!(matches!(
        Shares::from_weights([f64::NAN]),
        Err(Error::NotFinite { index: 0, .. })
    ));
}

#[test]
fn extreme_sizes_are_scaled() {
    for size in [f64::MAX, 5e-324] {
        assert_eq!(
            Shares::from_weights([size, size]).unwrap().as_slice(),
            [0.5, 0.5]
        );
    }
    assert_eq!(
        project(&[1e300, -1e300, 1e300]).unwrap().as_slice(),
        [0.5, 0.0, 0.5]
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_vertex_lies_towards_the_point(point in prop::collection::vec(-2.0..2.0, 1..40)) {
        let nearest = project(&point).unwrap();
        let residual: Vec<f64> = point.iter().zip(nearest.iter()).map(|(x, p)| x - p).collect();
        let here: f64 = residual.iter().zip(nearest.iter()).map(|(r, p)| r * p).sum();
        prop_assert!((nearest.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        prop_assert!(residual.iter().all(|&vertex| vertex <= here + 1e-13));
    }
}
