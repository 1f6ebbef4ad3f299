//! Checks against closed forms and published values.

use std::f64::consts::PI;

use otrisk_numerics::*;

const TIGHT: Tolerance = Tolerance::relative(1e-13);

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!(
        (found - expected).abs() <= relative * expected.abs(),
        "{found:e} is not {expected:e}"
    );
}

#[test]
fn the_normal_tails_keep_their_digits() {
    assert_close(normal::cdf(-10.0), 7.619853024160526e-24, 1e-13);
    assert_close(normal::survival(30.0), 4.906713927148187e-198, 1e-12);
    assert_close(normal::quantile(0.975), 1.959963984540054, 1e-15);
    assert_eq!(normal::quantile(0.0), f64::NEG_INFINITY);
    assert_eq!(normal::quantile(1.0), f64::INFINITY);
    assert!(
        [-0.1, 1.1, f64::NAN]
            .into_iter()
            .all(|p| normal::quantile(p).is_nan())
    );
}

#[test]
fn the_quantile_inverts_the_distribution() {
    for step in 1..3700 {
        let x = -0.01 * f64::from(step);
        assert_close(normal::quantile(normal::cdf(x)), x, 2e-14);
    }
}

#[test]
fn gauss_rules_are_exact_for_polynomials() {
    for nodes in [1, 2, 3, 7, 20, 65, GaussRule::MAX_NODES] {
        let legendre = GaussRule::legendre(nodes).unwrap();
        let hermite = GaussRule::hermite(nodes).unwrap();
        let mut moment = 1.0;
        for power in (0..2 * nodes.min(20) as i32).step_by(2) {
            assert_close(
                legendre.mean(|x| x.powi(power + 1)),
                1.0 / f64::from(power + 2),
                1e-13,
            );
            assert_close(hermite.mean(|x| x.powi(power)), moment, 1e-12);
            moment *= f64::from(power + 1);
        }
    }
    assert_eq!(GaussRule::hermite(0), Err(Error::Nodes { nodes: 0 }));
}

#[test]
fn adaptive_quadrature_finds_a_kink_and_refuses_nan() {
    assert_close(
        integrate(|x| (x - 0.3).abs(), 0.0, 1.0, TIGHT).unwrap(),
        0.29,
        1e-12,
    );
    assert!(integrate(f64::sin, -PI, PI, TIGHT).unwrap().abs() < 1e-14);
    assert!(matches!(
        integrate(f64::ln, -1.0, 1.0, TIGHT),
        Err(Error::NotFinite { .. })
    ));
    assert!(integrate(|x| 1.0 / x, 0.0, 1.0, TIGHT).is_err());
}

#[test]
fn tanh_sinh_takes_poles_and_breaks() {
    let arcsine = integrate_unit(|s, rest| 1.0 / (s * rest).sqrt(), &[], TIGHT);
    assert_close(arcsine.unwrap(), PI, 1e-13);
    assert_close(
        integrate_unit(|_, rest| rest.powf(-0.9), &[], TIGHT).unwrap(),
        10.0,
        1e-12,
    );
    assert_close(
        integrate_unit(|s, _| (s - 0.3).abs(), &[0.3], TIGHT).unwrap(),
        0.29,
        1e-13,
    );
}

#[test]
fn an_infinite_integral_is_an_error() {
    let harmonic = integrate_unit(|_, rest| 1.0 / rest, &[], Tolerance::relative(1e-3));
    assert!(matches!(harmonic, Err(Error::NotConverged { .. })));
    assert!(integrate_unit(|s, _| s.powi(-2), &[], TIGHT).is_err());
}

#[test]
fn roots_are_found_quickly_even_at_zero_or_a_jump() {
    let mut calls = 0;
    let cubic = |x: f64| {
        calls += 1;
        x.powi(3) - 2.0
    };
    assert_close(
        find_root(cubic, 0.0, 5.0, TIGHT).unwrap(),
        2.0_f64.cbrt(),
        1e-13,
    );
    assert!(calls < 16, "{calls} calls");
    assert!(find_root(f64::cbrt, -1.0, 2.0, TIGHT).unwrap().abs() < 1e-300);
    assert_close(
        find_root(|x| (x - 0.3).signum(), 0.0, 1.0, TIGHT).unwrap(),
        0.3,
        1e-13,
    );
    assert_close(find_root(f64::ln, 0.0, 9.0, TIGHT).unwrap(), 1.0, 1e-13);
    assert!(matches!(
        find_root(f64::exp, 0.0, 1.0, TIGHT),
        Err(Error::NoSignChange { .. })
    ));
}

#[test]
fn minima_are_found_inside_and_at_an_end() {
    let inside = find_minimum(f64::cos, 0.0, 5.0, TIGHT).unwrap();
    assert_close(inside.at, PI, 1e-7);
    assert_close(inside.value, -1.0, 1e-15);
    assert_close(
        find_minimum(f64::exp, 1.0, 2.0, TIGHT).unwrap().at,
        1.0,
        1e-12,
    );
}

#[test]
fn the_compensated_sum_keeps_small_terms() {
    assert_eq!(compensated_sum([1.0, 1e100, 1.0, -1e100]), 2.0);
    assert_eq!(compensated_sum([1.0, f64::INFINITY]), f64::INFINITY);
}
