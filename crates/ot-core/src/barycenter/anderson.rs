//! Anderson's acceleration of a fixed-point iteration on matrices.

use std::collections::VecDeque;

use nalgebra::DMatrix;
use otrisk_linalg::Cholesky;

/// How many past steps are combined. More bring little, and grow dependent.
const MEMORY: usize = 8;
/// A past step with less than this share of its square left by the newer ones is skipped.
const DEPENDENT: f64 = 1e-12;

/// The recent images of an iteration, newest first, each with its residual.
#[derive(Default)]
pub(super) struct Anderson {
    past: VecDeque<(DMatrix<f64>, DMatrix<f64>)>,
}

impl Anderson {
    /// The combination of `image` and the earlier ones whose residuals most nearly cancel.
    pub(super) fn next(&mut self, image: DMatrix<f64>, residual: DMatrix<f64>) -> DMatrix<f64> {
        let mut changes: Vec<_> = self.past.iter().map(|(_, old)| old - &residual).collect();
        let lengths: Vec<f64> = changes.iter_mut().map(DMatrix::normalize_mut).collect();
        let gram = changes
            .iter()
            .flat_map(|a| changes.iter().map(|b| a.dot(b)));
        let mut mix: Vec<f64> = changes
            .iter()
            .map(|change| -change.dot(&residual))
            .collect();
        let mut next = image.clone();
        if let Ok(factor) = Cholesky::new(mix.len(), gram.collect(), DEPENDENT) {
            factor.solve(&mut mix);
            for (((old, _), share), length) in self.past.iter().zip(mix).zip(lengths) {
                next += (old - &image) * (share / length);
            }
        }
        self.past.push_front((image, residual));
        self.past.truncate(MEMORY);
        next
    }

    /// Forgets the past, and gives back the last plain image if a combination was tried in its place.
    pub(super) fn retreat(&mut self) -> Option<DMatrix<f64>> {
        let combined = self.past.len() > 1;
        combined.then(|| self.past.drain(..).next().map(|(image, _)| image))?
    }
}
