use super::{Cell, HalfSpace, WALL};
use crate::semi_discrete::vector::{dot, minus, plus_scaled};

#[derive(Default)]
struct Ring {
    /// Anticlockwise.
    corners: Vec<[f64; 2]>,
    /// The neighbour across the edge that leaves each corner.
    neighbours: Vec<u32>,
}

impl Ring {
    fn clear(&mut self) {
        self.corners.clear();
        self.neighbours.clear();
    }

    #[inline(always)]
    fn push(&mut self, corner: [f64; 2], neighbour: u32) {
        self.corners.push(corner);
        self.neighbours.push(neighbour);
    }

    #[inline(always)]
    fn edges(&self) -> impl Iterator<Item = ([f64; 2], [f64; 2], u32)> {
        self.neighbours.iter().enumerate().map(|(at, &neighbour)| {
            let end = self.corners.get(at + 1).unwrap_or(&self.corners[0]);
            (self.corners[at], *end, neighbour)
        })
    }
}

/// A convex polygon.
#[derive(Default)]
pub struct Polygon {
    ring: Ring,
    spare: Ring,
}

impl Cell<2> for Polygon {
    fn reset(&mut self) {
        self.ring.clear();
        for corner in [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]] {
            self.ring.push(corner, WALL);
        }
    }

    fn cut(&mut self, half_space: HalfSpace<2>) {
        let allowance = half_space.allowance();
        let is_lost = |corner| half_space.height(corner) > allowance;
        self.spare.clear();
        for (start, end, neighbour) in self.ring.edges() {
            match (is_lost(start), is_lost(end)) {
                (false, false) => self.spare.push(start, neighbour),
                (false, true) => {
                    self.spare.push(start, neighbour);
                    self.spare
                        .push(half_space.crossing(start, end), half_space.neighbour);
                }
                (true, false) => self.spare.push(half_space.crossing(end, start), neighbour),
                (true, true) => {}
            }
        }
        std::mem::swap(&mut self.ring, &mut self.spare);
    }

    fn corners(&self) -> &[[f64; 2]] {
        &self.ring.corners
    }

    fn measure(&mut self, mut report_face: impl FnMut(u32, f64)) -> (f64, [f64; 2]) {
        let apex = self.ring.corners[0];
        let (mut twice_area, mut moment) = (0.0, [0.0; 2]);
        for (start, end, neighbour) in self.ring.edges() {
            let (arm, edge) = (minus(start, apex), minus(end, start));
            let triangle = arm[0] * edge[1] - arm[1] * edge[0];
            twice_area += triangle;
            moment = plus_scaled(moment, triangle, plus_scaled(edge, 2.0, arm));
            if neighbour != WALL {
                report_face(neighbour, dot(edge, edge).sqrt());
            }
        }
        if twice_area > 0.0 {
            (
                twice_area / 2.0,
                plus_scaled(apex, 1.0 / (3.0 * twice_area), moment),
            )
        } else {
            (0.0, apex)
        }
    }
}
