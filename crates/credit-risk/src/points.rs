//! Random points that fill space more evenly than independent ones.

use otrisk_numerics::normal;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

/// `count` standard normal points, one after another: a Hammersley set with its digits shuffled.
///
/// Each point on its own is exactly normal, so means over the set are unbiased. The first
/// coordinate has one point in each of `count` equally likely slices.
pub(crate) fn normal_points(count: usize, dimension: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let primes = (2_usize..).filter(|n| (2..=n.isqrt()).all(|divisor| n % divisor != 0));
    let mut points = vec![0.0; count * dimension];
    for (axis, base) in std::iter::once(count)
        .chain(primes)
        .take(dimension)
        .enumerate()
    {
        let slices = shuffled_digit_reversal(base, count, rng);
        for (point, slice) in points.chunks_exact_mut(dimension).zip(&slices.of_point) {
            let level = (*slice as f64 + rng.random::<f64>()) / slices.count as f64;
            point[axis] = normal::quantile(level.clamp(f64::EPSILON, 1.0 - f64::EPSILON));
        }
    }
    points
}

struct Slices {
    count: usize,
    of_point: Vec<usize>,
}

/// Reverses the digits of each point's index, with a random relabelling of the digits at each place.
fn shuffled_digit_reversal(base: usize, points: usize, rng: &mut ChaCha8Rng) -> Slices {
    let mut labels: Vec<usize> = (0..base).collect();
    let mut slices = Slices {
        count: 1,
        of_point: vec![0],
    };
    while slices.count < points {
        labels.shuffle(rng);
        let known = &slices.of_point;
        let extended = labels
            .iter()
            .flat_map(|label| known.iter().map(move |slice| slice * base + label));
        slices = Slices {
            count: slices.count * base,
            of_point: extended.take(points).collect(),
        };
    }
    slices
}
