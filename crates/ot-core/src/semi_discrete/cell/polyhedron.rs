use std::array;

use super::{Cell, HalfSpace, WALL};
use crate::semi_discrete::vector::{dot, minus, plus_scaled};

/// One end of an edge: a corner, and which of its three slots the edge is in.
#[derive(Clone, Copy, PartialEq)]
struct End(u32);

impl End {
    #[inline(always)]
    fn new(corner: usize, slot: usize) -> Self {
        Self((corner << 2 | slot) as u32)
    }

    #[inline(always)]
    fn corner(self) -> usize {
        (self.0 >> 2) as usize
    }

    #[inline(always)]
    fn slot(self) -> usize {
        (self.0 & 3) as usize
    }

    /// The slot by which a walk round a face leaves, having arrived by this one.
    #[inline(always)]
    fn turned(self) -> Self {
        Self(if self.slot() == 2 {
            self.0 - 2
        } else {
            self.0 + 1
        })
    }
}

/// The edges at a corner. The fourth slot only pads it, so that an [`End`] is an index.
#[derive(Clone, Copy)]
struct Joint {
    /// The far end of each edge.
    far: [End; 4],
    /// The neighbour across the face that a walk is on when it arrives by each slot.
    neighbours: [u32; 4],
}

/// A convex polyhedron in which exactly three edges meet at each corner.
///
/// A cut decides once, for each corner, whether it stays; the rest only follows edges. So the
/// surface stays closed however rounding falls, even when many planes meet in one point.
#[derive(Default)]
pub struct Polyhedron {
    corners: Vec<[f64; 3]>,
    joints: Vec<Joint>,
    /// Scratch: the corners that a cut removes, in rising order.
    lost: Vec<usize>,
    /// Scratch: for each new corner, the end of the edge that it replaces.
    replaced: Vec<End>,
    /// Scratch: a mark for each corner in a cut, and for each end in a measurement.
    marks: Vec<bool>,
}

impl Polyhedron {
    #[inline(always)]
    fn far(&self, end: End) -> End {
        self.joints[end.corner()].far[end.slot()]
    }

    #[inline(always)]
    fn join(&mut self, a: End, b: End) {
        self.joints[a.corner()].far[a.slot()] = b;
        self.joints[b.corner()].far[b.slot()] = a;
    }

    /// Puts a new corner on each edge that crosses the plane, joined to the corner that stays.
    #[inline(always)]
    fn split_edges(&mut self, half_space: HalfSpace<3>) {
        self.replaced.clear();
        for &lost in &self.lost {
            for slot in 0..3 {
                let kept = self.joints[lost].far[slot];
                if self.marks[kept.corner()] {
                    continue;
                }
                let new = End::new(self.corners.len(), 0);
                let left = self.joints[lost].neighbours[slot];
                let right = self.joints[kept.corner()].neighbours[kept.slot()];
                self.corners
                    .push(half_space.crossing(self.corners[kept.corner()], self.corners[lost]));
                self.joints.push(Joint {
                    far: [kept; 4],
                    neighbours: [left, half_space.neighbour, right, WALL],
                });
                self.joints[kept.corner()].far[kept.slot()] = new;
                self.joints[lost].far[slot] = new;
                self.replaced.push(End::new(lost, slot));
            }
        }
    }

    /// Joins each new corner to the next, found by walking round a face through the lost corners.
    #[inline(always)]
    fn close_new_face(&mut self, first_new: usize) {
        for index in 0..self.replaced.len() {
            let mut end = self.replaced[index];
            while end.corner() < first_new {
                end = self.far(end.turned());
            }
            self.join(End::new(first_new + index, 1), End::new(end.corner(), 2));
        }
    }

    #[inline(always)]
    fn remove_lost_corners(&mut self) {
        while let Some(hole) = self.lost.pop() {
            self.corners.swap_remove(hole);
            self.joints.swap_remove(hole);
            if let Some(&moved) = self.joints.get(hole) {
                for (slot, far) in moved.far[..3].iter().enumerate() {
                    self.joints[far.corner()].far[far.slot()] = End::new(hole, slot);
                }
            }
        }
    }
}

impl Cell<3> for Polyhedron {
    fn reset(&mut self) {
        self.corners.clear();
        self.joints.clear();
        for corner in 0..8usize {
            // Neighbouring corners are mirror images, so they list the axes in opposite senses.
            let mirrored = corner.count_ones() % 2 == 1;
            let axes = if mirrored { [0, 2, 1, 0] } else { [0, 1, 2, 0] };
            let far = |slot: usize| End::new(corner ^ 1 << axes[slot], [0, 2, 1, 0][slot]);
            self.corners
                .push(array::from_fn(|axis| (corner >> axis & 1) as f64 - 0.5));
            self.joints.push(Joint {
                far: array::from_fn(far),
                neighbours: [WALL; 4],
            });
        }
    }

    fn cut(&mut self, half_space: HalfSpace<3>) {
        let (count, allowance) = (self.corners.len(), half_space.allowance());
        self.marks.resize(count, false);
        self.lost.resize(count, 0);
        let mut lost = 0;
        for (index, (&corner, mark)) in self.corners.iter().zip(&mut self.marks).enumerate() {
            *mark = half_space.height(corner) > allowance;
            self.lost[lost] = index;
            lost += usize::from(*mark);
        }
        self.lost.truncate(lost);
        self.split_edges(half_space);
        self.close_new_face(count);
        self.remove_lost_corners();
    }

    fn corners(&self) -> &[[f64; 3]] {
        &self.corners
    }

    fn measure(&mut self, mut report_face: impl FnMut(u32, f64)) -> (f64, [f64; 3]) {
        let apex = self.corners[0];
        let (mut six_volumes, mut moment) = (0.0, [0.0; 3]);
        self.marks.clear();
        self.marks.resize(4 * self.corners.len(), false);
        for first in (0..self.marks.len() as u32).map(End) {
            if first.slot() == 3 || self.marks[first.0 as usize] {
                continue;
            }
            let hub = self.corners[first.corner()];
            let arm = minus(hub, apex);
            let (mut twice_area, mut previous) = ([0.0; 3], [0.0; 3]);
            let mut end = self.far(first.turned());
            while end != first {
                self.marks[end.0 as usize] = true;
                let spoke = minus(self.corners[end.corner()], hub);
                let triangle = cross(previous, spoke);
                let tetrahedron = dot(triangle, arm);
                let corner_sum = plus_scaled(plus_scaled(spoke, 1.0, previous), 3.0, arm);
                twice_area = plus_scaled(twice_area, 1.0, triangle);
                six_volumes += tetrahedron;
                moment = plus_scaled(moment, tetrahedron, corner_sum);
                previous = spoke;
                end = self.far(end.turned());
            }
            let neighbour = self.joints[first.corner()].neighbours[first.slot()];
            if neighbour != WALL {
                report_face(neighbour, dot(twice_area, twice_area).sqrt() / 2.0);
            }
        }
        if six_volumes > 0.0 {
            (
                six_volumes / 6.0,
                plus_scaled(apex, 1.0 / (4.0 * six_volumes), moment),
            )
        } else {
            (0.0, apex)
        }
    }
}

#[inline(always)]
fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}
