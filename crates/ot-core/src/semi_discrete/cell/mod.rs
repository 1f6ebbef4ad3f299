//! Convex cells, cut from the cube `[-1/2, 1/2]^D` one half-space at a time.

mod polygon;
mod polyhedron;

pub use polygon::Polygon;
pub use polyhedron::Polyhedron;

use super::vector::{dot, minus, plus_scaled, sum_of_sizes};

/// The label of a face that lies in the cube's own boundary.
const WALL: u32 = u32::MAX;
/// A corner this near a plane is on it. On a regular grid many planes meet in one corner, and
/// rounding would otherwise have each of them cut a face of no size.
const ON_PLANE: f64 = 2e-16;

/// The points `u` with `normal . u <= offset`: where a site beats one neighbour.
#[derive(Clone, Copy)]
pub struct HalfSpace<const D: usize> {
    pub normal: [f64; D],
    pub offset: f64,
    pub neighbour: u32,
}

impl<const D: usize> HalfSpace<D> {
    #[inline(always)]
    fn height(&self, point: [f64; D]) -> f64 {
        dot(self.normal, point) - self.offset
    }

    /// A corner is cut off when its height is above this.
    #[inline(always)]
    fn allowance(&self) -> f64 {
        ON_PLANE * sum_of_sizes(self.normal)
    }

    /// Where the edge from a corner that stays to one that goes meets the plane.
    #[inline(always)]
    fn crossing(&self, kept: [f64; D], lost: [f64; D]) -> [f64; D] {
        let depth = -self.height(kept);
        let share = if depth > 0.0 {
            depth / (depth + self.height(lost))
        } else {
            0.0
        };
        plus_scaled(kept, share, minus(lost, kept))
    }
}

pub trait Cell<const D: usize>: Default {
    /// Becomes the whole cube again.
    fn reset(&mut self);

    /// Keeps the part inside the half-space.
    fn cut(&mut self, half_space: HalfSpace<D>);

    /// The corners, of which an empty cell has none.
    fn corners(&self) -> &[[f64; D]];

    /// The volume and the centroid of a cell that has corners. Each face shared with a neighbour
    /// is reported with its area.
    fn measure(&mut self, report_face: impl FnMut(u32, f64)) -> (f64, [f64; D]);
}
