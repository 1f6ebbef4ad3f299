//! Checked factorisations, matrix roots and SIMD kernels.
