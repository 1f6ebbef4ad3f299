//! The inner product.

/// The sum of the products of two equally long lists. The order of the additions is fixed, so the
/// result is the same on every processor.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| {
            sum + a * b
        })
}

/// The same with the processor's widest instructions.
#[inline(always)]
pub(crate) fn dot_with<S: pulp::Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
    let mut sums = [simd.splat_f64s(0.0); 2];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[1], simd.mul_add_e_f64s(*a, *b, sums[0])];
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1])) + rest
}
