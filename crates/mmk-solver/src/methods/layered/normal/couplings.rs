//! The side rows' entries on the chains' arcs, times those arcs' weights.
//!
//! A row holds runs of neighbouring cells, so it is stored as such. An arc is named by its earlier
//! node, and leads to the node a layer later, or to the ground.

use std::ops::Range;

use otrisk_linalg::{add_scaled, dot};

use crate::methods::layered::wide::widely;

struct Run {
    row: usize,
    arcs: Range<usize>,
    first_entry: usize,
}

#[derive(Default)]
pub(super) struct Couplings {
    cells: usize,
    runs: Vec<Run>,
    entries: Vec<f64>,
}

impl Couplings {
    pub fn reset(&mut self, cells: usize) {
        self.cells = cells;
        self.runs.clear();
        self.entries.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, arc: usize, entry: f64) {
        match self.runs.last_mut() {
            Some(run) if run.row == row && run.arcs.end == arc => run.arcs.end += 1,
            _ => self.runs.push(Run {
                row,
                arcs: arc..arc + 1,
                first_entry: self.entries.len(),
            }),
        }
        self.entries.push(entry);
    }

    #[inline(always)]
    fn entries(&self, run: &Run) -> &[f64] {
        &self.entries[run.first_entry..][..run.arcs.len()]
    }

    /// Takes from each row what the nodes' `voltages` drive through it. They are used up.
    pub fn subtract_from_rows(&self, voltages: &mut [f64], rows: &mut [f64]) {
        widely(
            #[inline(always)]
            || {
                let mut layers = voltages.chunks_mut(self.cells).peekable();
                while let (Some(layer), Some(next)) = (layers.next(), layers.peek()) {
                    add_scaled(layer, -1.0, next);
                }
                for run in &self.runs {
                    rows[run.row] -= dot(self.entries(run), &voltages[run.arcs.clone()]);
                }
            },
        );
    }

    /// Takes from each node the current that the rows' `prices` drive out of it.
    pub fn subtract_from_nodes(&self, prices: &[f64], currents: &mut [f64]) {
        let mut flows = vec![0.0; currents.len()];
        widely(
            #[inline(always)]
            || {
                for run in &self.runs {
                    add_scaled(
                        &mut flows[run.arcs.clone()],
                        prices[run.row],
                        self.entries(run),
                    );
                }
                add_scaled(currents, -1.0, &flows);
                add_scaled(
                    &mut currents[self.cells..],
                    1.0,
                    &flows[..flows.len() - self.cells],
                );
            },
        );
    }
}
