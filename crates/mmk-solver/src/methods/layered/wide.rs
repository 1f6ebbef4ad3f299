//! Runs a loop with the widest instructions that the processor has.

/// Calls `work`, which must be marked `#[inline(always)]` to be compiled afresh for them.
// Not pulp's own wrapper for closures, which calls them through a shim that is not inlined.
#[inline(always)]
pub(super) fn widely<T>(work: impl FnMut() -> T) -> T {
    struct Work<F>(F);

    impl<T, F: FnMut() -> T> pulp::WithSimd for Work<F> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(mut self, _: S) -> T {
            (self.0)()
        }
    }

    pulp::Arch::new().dispatch(Work(work))
}
