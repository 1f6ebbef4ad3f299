//! What follows from a solution: quantiles, ranks, contributions, cones and convex measures.

use multivariate_risk::{
    Baseline, Error, FixedBaseline, Options, Sample, Shares, aggregate, penalised_maximum,
};
use nalgebra::DMatrix;

use crate::{assert_close, made_up, measure, sample, table};

#[test]
fn the_quantile_at_a_rank_is_its_row() {
    for (columns, baseline) in [
        (2, Baseline::uniform()),
        (3, Baseline::uniform()),
        (1, Baseline::gaussian()),
    ] {
        let losses = sample(made_up(60, columns, 4));
        let risk = measure(&losses, &baseline);
        for (rank, loss) in risk
            .ranks()
            .transpose()
            .column_iter()
            .zip(losses.values().transpose().column_iter())
        {
            assert_eq!(risk.quantile(rank.as_slice()).unwrap(), loss.as_slice());
        }
    }
}

#[test]
fn the_mean_of_the_potential_is_the_value() {
    let losses = sample(made_up(40, 2, 5));
    let points = Baseline::points(sample(made_up(25, 2, 6)));
    for (baseline, tolerance) in [
        (Baseline::uniform(), 1e-4),
        (Baseline::shortfall(0.2).unwrap(), 1e-12),
        (points, 1e-12),
    ] {
        let (risk, support) = (
            measure(&losses, &baseline),
            baseline.to_points(2, 4096, 0).unwrap(),
        );
        let potentials = support
            .values()
            .row_iter()
            .map(|point| risk.potential(&[point[0], point[1]]).unwrap());
        let mean = potentials
            .zip(support.probabilities().iter())
            .map(|(potential, mass)| potential * mass)
            .sum();
        assert_close(mean, risk.value(), tolerance);
    }
}

#[test]
fn a_contribution_is_the_derivative_in_its_column() {
    let values = made_up(60, 3, 7);
    let scaled = |factor: f64| {
        let values = values
            .map_with_location(|_, column, loss| if column == 1 { factor * loss } else { loss });
        measure(&sample(values), &Baseline::uniform())
    };
    let slope = (scaled(1.001).value() - scaled(0.999).value()) / 0.002;
    assert_close(scaled(1.0).contributions()[1], slope, 1e-5);
}

#[test]
fn a_row_of_no_weight_is_ranked_but_never_extreme() {
    let values = table(&[[0.0, 0.0], [1.0, 1.0], [5.0, 4.0], [90.0, 90.0]]);
    let losses =
        Sample::weighted(values, Shares::from_weights([1.0, 1.0, 1.0, 0.0]).unwrap()).unwrap();
    let risk = measure(&losses, &Baseline::uniform());
    assert_eq!(risk.extreme_rows(2), [2, 1]);
    assert_eq!(risk.ranks().row(3), risk.ranks().row(2));
    assert_eq!(risk.price(3), None);
}

#[test]
fn independent_units_diversify_and_their_contributions_add_up() {
    let units = [sample(made_up(50, 2, 8)), sample(made_up(50, 2, 9))];
    let mut options = Options::default();
    options.points = Some(1024);
    for baseline in [Baseline::uniform(), Baseline::gaussian()] {
        let both = aggregate(&units, &baseline, &options).unwrap();
        assert!(!both.is_comonotonic());
        assert_close(
            both.contributions().iter().sum(),
            both.combined().value(),
            1e-12,
        );
        assert!(
            both.contributions()
                .iter()
                .zip(both.standalone())
                .all(|(part, alone)| part < alone)
        );
    }
    let short = [units[0].clone(), sample(made_up(49, 2, 9))];
    assert!(matches!(
        aggregate(&short, &Baseline::uniform(), &options),
        Err(Error::Shape { .. })
    ));
}

#[test]
fn ranks_are_a_subgradient_even_where_columns_are_zero() {
    let values = made_up(200, 6, 10);
    let scaled =
        |scales: [f64; 6]| values.map_with_location(|_, column, loss| scales[column] * loss);
    let points = Baseline::uniform().to_points(6, 128, 0).unwrap();
    let mut fixed = FixedBaseline::new(&points).unwrap();
    let all = [
        [0.0; 6],
        [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [0.5, 0.0, 2.0, 0.0, 1.0, 0.0],
        [1.0; 6],
    ];
    let couplings = all.map(|scales| fixed.couple(&sample(scaled(scales))).unwrap());
    for (scales, exact) in all.iter().zip(&couplings) {
        let afresh = measure(&sample(scaled(*scales)), &Baseline::points(points.clone()));
        assert_close(exact.value(), afresh.value(), 1e-12);
        for other in &couplings {
            assert!(other.ranks().dot(&scaled(*scales)) / 200.0 <= exact.value() + 1e-12);
        }
    }
}

#[test]
fn monotonicity_depends_on_the_cone() {
    let (orthant, swap) = (DMatrix::identity(2, 2), table(&[[1.0, -1.0]]));
    let points = Baseline::points(sample(table(&[[2.0, 1.0], [1.0, -1.0]])));
    let baselines = [
        Baseline::uniform(),
        Baseline::gaussian(),
        Baseline::shortfall(0.1).unwrap(),
        points,
    ];
    let verdicts = |cone| {
        baselines
            .each_ref()
            .map(|baseline| baseline.is_monotone(cone).unwrap())
    };
    assert_eq!(verdicts(&orthant), [true, false, true, false]);
    assert_eq!(verdicts(&swap), [false, false, true, true]);
}

#[test]
fn a_convex_measure_turns_to_the_harsher_baseline_as_losses_grow() {
    let baselines = [
        (Baseline::shortfall(1.0).unwrap(), 0.0),
        (Baseline::shortfall(0.5).unwrap(), 3.0),
    ];
    let worst = |scale: f64| {
        penalised_maximum(
            &sample(table(&[[0.0], [2.0]]) * scale),
            &baselines,
            &Options::default(),
        )
        .unwrap()
    };
    assert_eq!((worst(1.0).baseline(), worst(1.0).value()), (0, 1.0));
    assert_eq!((worst(10.0).baseline(), worst(10.0).value()), (1, 17.0));
}

#[test]
fn bad_input_is_refused() {
    assert!(matches!(
        Sample::new(table(&[[1.0, 2.0], [f64::NAN, 0.0]])),
        Err(Error::Entry {
            row: 1,
            column: 0,
            ..
        })
    ));
    assert_eq!(Sample::new(DMatrix::zeros(0, 2)), Err(Error::Empty));
    assert!(
        [0.0, 1.5, f64::NAN]
            .iter()
            .all(|&tail| Baseline::shortfall(tail).is_err())
    );
    assert!(
        measure(&sample(table(&[[1.0, 2.0]])), &Baseline::uniform())
            .quantile(&[0.5])
            .is_err()
    );
}
