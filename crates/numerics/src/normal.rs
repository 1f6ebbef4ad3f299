//! The standard normal law, with full relative accuracy far into both tails.

use std::f64::consts::FRAC_1_SQRT_2;

/// The density at zero, `1 / sqrt(2 pi)`.
const PEAK: f64 = 0.398_942_280_401_432_7;

/// The density at `x`.
#[inline]
pub fn pdf(x: f64) -> f64 {
    PEAK * (-0.5 * x * x).exp()
}

/// The probability of a value below `x`.
#[inline]
pub fn cdf(x: f64) -> f64 {
    survival(-x)
}

/// The probability of a value above `x`. Unlike `1 - cdf(x)`, it keeps its digits for large `x`.
#[inline]
pub fn survival(x: f64) -> f64 {
    0.5 * libm::erfc(x * FRAC_1_SQRT_2)
}

/// The value below which lies probability `p`: infinite at 0 and 1, and NaN outside them.
///
/// For the far upper tail, pass the small probability above the value and negate the result.
/// The rational approximations are Wichura's (1988), good to about 16 digits.
pub fn quantile(p: f64) -> f64 {
    let centred = p - 0.5;
    if centred.abs() <= 0.425 {
        return centred * ratio(&CENTRE, 0.180625 - centred * centred);
    }
    let depth = (-p.min(1.0 - p).ln()).sqrt();
    let distance = if depth <= 5.0 {
        ratio(&TAIL, depth - 1.6)
    } else if depth == f64::INFINITY {
        depth
    } else {
        ratio(&FAR_TAIL, depth - 5.0)
    };
    distance.copysign(centred)
}

/// The coefficients of a numerator and a denominator, highest power first.
type Rational = [(f64, f64); 8];

fn ratio(coefficients: &Rational, x: f64) -> f64 {
    let (top, bottom) = coefficients
        .iter()
        .fold((0.0, 0.0), |(top, bottom), (a, b)| {
            (top * x + a, bottom * x + b)
        });
    top / bottom
}

const CENTRE: Rational = [
    (2509.0809287301227, 5226.495278852854),
    (33430.57558358813, 28729.085735721943),
    (67265.7709270087, 39307.89580009271),
    (45921.95393154987, 21213.794301586597),
    (13731.69376550946, 5394.196021424751),
    (1971.5909503065513, 687.1870074920579),
    (133.14166789178438, 42.31333070160091),
    (3.3871328727963665, 1.0),
];

const TAIL: Rational = [
    (0.0007745450142783414, 1.0507500716444169e-09),
    (0.022723844989269184, 0.0005475938084995345),
    (0.2417807251774506, 0.015198666563616457),
    (1.2704582524523684, 0.14810397642748008),
    (3.6478483247632045, 0.6897673349851),
    (5.769497221460691, 1.6763848301838038),
    (4.630337846156546, 2.053191626637759),
    (1.4234371107496835, 1.0),
];

const FAR_TAIL: Rational = [
    (2.0103343992922881e-07, 2.0442631033899397e-15),
    (2.7115555687434876e-05, 1.421511758316446e-07),
    (0.0012426609473880784, 1.8463183175100548e-05),
    (0.026532189526576124, 0.0007868691311456133),
    (0.29656057182850487, 0.014875361290850615),
    (1.7848265399172913, 0.1369298809227358),
    (5.463784911164114, 0.599832206555888),
    (6.657904643501103, 1.0),
];
