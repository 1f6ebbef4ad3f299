use crate::Error;
use crate::limits::MAX_CELLS;

/// How far, as a share of the range of scores, a computed edge is lowered so that a score which
/// lies on it in decimal arithmetic falls in the upper bin despite rounding.
const EDGE_ROUNDING: f64 = 1e-12;

/// How scores are grouped. Each bin includes its lower edge.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Bins {
    /// The rising edges between the bins. The outer bins are open.
    Edges(Vec<f64>),
    /// This many bins of equal width, from the lowest score to the highest.
    Equal(usize),
}

impl Default for Bins {
    fn default() -> Self {
        Self::Equal(10)
    }
}

/// Bins laid over the scores of a book.
pub(super) struct Scale {
    edges: Vec<f64>,
    lowest: f64,
    highest: f64,
}

impl Scale {
    pub(super) fn new(bins: &Bins, lowest: f64, highest: f64) -> Result<Self, Error> {
        let edges = match *bins {
            Bins::Edges(ref edges) => {
                if !(edges.iter().all(|edge| edge.is_finite()) && edges.is_sorted_by(|a, b| a < b))
                {
                    let problem =
                        format!("is {edges:?}, expected numbers that rise, such as [20, 40]");
                    return Err(Error::setting("edges", problem));
                }
                edges.clone()
            }
            Bins::Equal(1..=MAX_CELLS) if lowest == highest => Vec::new(),
            Bins::Equal(count @ 1..=MAX_CELLS) => {
                let share = |edge| edge as f64 / count as f64 - EDGE_ROUNDING;
                (1..count)
                    .map(|edge| lowest + (highest - lowest) * share(edge))
                    .collect()
            }
            Bins::Equal(count) => {
                return Err(Error::setting(
                    "bins",
                    format!("is {count}, expected 1 to {MAX_CELLS}"),
                ));
            }
        };
        Ok(Self {
            edges,
            lowest,
            highest,
        })
    }

    pub(super) fn count(&self) -> usize {
        self.edges.len() + 1
    }

    pub(super) fn bin(&self, score: f64) -> usize {
        self.edges.partition_point(|&edge| edge <= score)
    }

    /// The middle of a bin. An open bin ends at the furthest score, or, if no score reaches it,
    /// is as wide as the bin next to it.
    pub(super) fn middle(&self, bin: usize) -> f64 {
        let edges = &self.edges[..];
        let range = self.highest - self.lowest;
        let width = |pair: Option<&[f64; 2]>| pair.map_or(range, |[low, high]| high - low);
        let lower = bin.checked_sub(1).map(|below| edges[below]);
        let (low, high) = match (lower, edges.get(bin).copied()) {
            (Some(low), Some(high)) => (low, high),
            (None, Some(high)) if self.lowest >= high => (high - width(edges.first_chunk()), high),
            (Some(low), None) if self.highest < low => (low, low + width(edges.last_chunk())),
            (low, high) => (low.unwrap_or(self.lowest), high.unwrap_or(self.highest)),
        };
        low.midpoint(high)
    }
}
