//! Laplacian systems on thin or small graphs, by elimination.
//!
//! Sites near a line give a chain of strips. Multigrid is at its worst there, and elimination at
//! its best. It only ever adds weights, so it is accurate however much they differ.

use super::laplacian::Laplacian;

/// Elimination is used while the mean square of the band's width is at most this.
const MOST_SQUARED_WIDTH: usize = 600;

/// For each node, its weights to a run of the nodes just before it, once all the later nodes have
/// been eliminated.
pub struct Band {
    rows: Vec<Vec<f64>>,
}

impl Band {
    /// Gives `None` if the band is too wide.
    pub fn eliminate(laplacian: &Laplacian) -> Option<Self> {
        let mut firsts: Vec<usize> = (0..laplacian.len()).collect();
        laplacian.for_each_edge(|node, other, _| firsts[node] = firsts[node].min(other));
        for node in (1..firsts.len()).rev() {
            firsts[node - 1] = firsts[node - 1].min(firsts[node]);
        }
        let widths = firsts.iter().enumerate().map(|(node, first)| node - first);
        let work = widths.clone().fold(0usize, |sum, width| {
            sum.saturating_add(width.saturating_mul(width))
        });
        if work > MOST_SQUARED_WIDTH * firsts.len() {
            return None;
        }
        let mut rows: Vec<Vec<f64>> = widths.map(|width| vec![0.0; width]).collect();
        laplacian.for_each_edge(|node, other, weight| {
            rows[node][other - firsts[node]] += f64::from(weight)
        });
        for node in (0..rows.len()).rev() {
            let (earlier, rest) = rows.split_at_mut(node);
            let inverse = inverse_degree(&rest[0]);
            for (count, weight) in rest[0]
                .iter()
                .enumerate()
                .filter(|&(_, &weight)| weight > 0.0)
            {
                let neighbour = earlier[firsts[node] + count].iter_mut().rev();
                for (joint, other) in neighbour.zip(rest[0][..count].iter().rev()) {
                    *joint += weight * inverse * other;
                }
            }
        }
        Some(Self { rows })
    }

    /// The solution that is zero at the first node.
    pub fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        for (node, row) in self.rows.iter().enumerate().rev() {
            let share = x[node] * inverse_degree(row);
            x[node - row.len()..node]
                .iter_mut()
                .zip(row)
                .for_each(|(entry, weight)| *entry += weight * share);
        }
        for (node, row) in self.rows.iter().enumerate() {
            let pull: f64 = x[node - row.len()..node]
                .iter()
                .zip(row)
                .map(|(entry, weight)| entry * weight)
                .sum();
            x[node] = (x[node] + pull) * inverse_degree(row);
        }
        x
    }
}

fn inverse_degree(row: &[f64]) -> f64 {
    let degree: f64 = row.iter().sum();
    if degree > 0.0 { 1.0 / degree } else { 0.0 }
}
