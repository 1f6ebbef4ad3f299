//! Arithmetic on points of a fixed small dimension.

use std::array;

#[inline(always)]
pub fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

#[inline(always)]
pub fn minus<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    array::from_fn(|axis| a[axis] - b[axis])
}

/// `a + factor * b`.
#[inline(always)]
pub fn plus_scaled<const D: usize>(a: [f64; D], factor: f64, b: [f64; D]) -> [f64; D] {
    array::from_fn(|axis| a[axis] + factor * b[axis])
}

#[inline(always)]
pub fn sum_of_sizes<const D: usize>(a: [f64; D]) -> f64 {
    dot(a.map(f64::abs), [1.0; D])
}

/// The lowest and the highest corner of the smallest box that holds the points.
pub fn bounds<const D: usize>(points: impl Iterator<Item = [f64; D]>) -> ([f64; D], [f64; D]) {
    let empty = ([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
    points.fold(empty, |(low, high), point| {
        (
            array::from_fn(|axis| {
                if point[axis] < low[axis] {
                    point[axis]
                } else {
                    low[axis]
                }
            }),
            array::from_fn(|axis| {
                if point[axis] > high[axis] {
                    point[axis]
                } else {
                    high[axis]
                }
            }),
        )
    })
}
