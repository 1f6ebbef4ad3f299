//! A graph of conductances, from which nodes are eliminated one at a time.
//!
//! Eliminating a node joins all its neighbours to each other. Those edges are never written down:
//! a node gathers its own from the columns of its eliminated neighbours when its turn comes. Until
//! then its degree is read off a sketch, which has a bit for each neighbour's number modulo 512.

use super::dense::LEAK;
use crate::methods::layered::program::Lists;

const WORDS: usize = 8;
const NONE: u32 = u32::MAX;

/// The bits of a node and its neighbours.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Sketch([u64; WORDS]);

impl Sketch {
    #[inline(always)]
    fn insert(&mut self, node: u32) {
        self.0[node as usize / 64 % WORDS] |= 1 << (node % 64);
    }

    #[inline(always)]
    fn degree(&self) -> u32 {
        let bits: u32 = self.0.iter().map(|word| word.count_ones()).sum();
        bits.saturating_sub(1)
    }
}

/// One of a node's list of the columns that hold it.
#[derive(Clone, Copy)]
struct Mention {
    column: u32,
    next: u32,
    conductance: f64,
}

/// An eliminated node.
struct Column {
    /// Its entries from here on are for nodes that have not yet gathered them.
    unread: u32,
    end: u32,
    /// The part of its pivot that leads to the ground.
    grounding: f64,
}

/// Its memory is reused.
#[derive(Default)]
pub(super) struct Graph {
    edges: Vec<(u32, u32, f64)>,
    grounding: Vec<f64>,
    /// The sum of each node's conductances before any elimination.
    pub diagonal: Vec<f64>,
    /// About how many neighbours each node has now.
    pub degrees: Vec<u32>,
    sketches: Vec<Sketch>,
    /// The edges as given, by node.
    given: Lists,
    is_left: Vec<bool>,
    first_mentions: Vec<u32>,
    mentions: Vec<Mention>,
    columns: Vec<Column>,
    /// Scratch: the neighbours of the node in hand, and by node the conductance to each.
    neighbours: Vec<u32>,
    sums: Vec<f64>,
}

fn refill<T: Clone>(values: &mut Vec<T>, count: usize, value: T) {
    values.clear();
    values.resize(count, value);
}

impl Graph {
    pub fn reset(&mut self, nodes: usize) {
        self.edges.clear();
        refill(&mut self.grounding, nodes, 0.0);
    }

    /// Joins two nodes that are not yet joined.
    pub fn join(&mut self, a: u32, b: u32, conductance: f64) {
        self.edges.push((a, b, conductance));
    }

    pub fn ground(&mut self, node: u32, conductance: f64) {
        self.grounding[node as usize] += conductance;
    }

    /// Ends the joining, and begins the elimination.
    #[inline(always)]
    pub fn close(&mut self) {
        let nodes = self.grounding.len();
        self.given.set_to_neighbours(nodes, &self.edges);
        self.diagonal.clone_from(&self.grounding);
        refill(&mut self.sketches, nodes, Sketch::default());
        refill(&mut self.degrees, nodes, 0);
        for &(a, b, conductance) in &self.edges {
            for (node, other) in [(a as usize, b), (b as usize, a)] {
                self.diagonal[node] += conductance;
                self.degrees[node] += 1;
                self.sketches[node].insert(other);
            }
        }
        for (node, sketch) in self.sketches.iter_mut().enumerate() {
            sketch.insert(node as u32);
            self.grounding[node] += LEAK * self.diagonal[node];
        }
        refill(&mut self.is_left, nodes, true);
        refill(&mut self.first_mentions, nodes, NONE);
        refill(&mut self.sums, nodes, 0.0);
        self.neighbours.resize(nodes + 1, 0);
        self.mentions.clear();
        self.columns.clear();
    }

    /// Finds a node's edges to the nodes that are left, and takes it from among those. Returns how
    /// many there are, if they are `LISTED`, and its conductance to the ground.
    #[inline(always)]
    fn gather<const LISTED: bool>(&mut self, node: u32, parts: &mut Lists) -> (usize, f64) {
        let (sums, neighbours) = (&mut self.sums[..], &mut self.neighbours[..]);
        let (mut count, mut grounding) = (0, self.grounding[node as usize]);
        self.is_left[node as usize] = false;
        // Which way a test goes here cannot be predicted, so the inner loops make none.
        for &(other, conductance) in self.given.get(node as usize) {
            neighbours[count] = other;
            sums[other as usize] = conductance;
            count += usize::from(self.is_left[other as usize]);
        }
        sums[node as usize] = 1.0;
        let mut next = self.first_mentions[node as usize];
        while let Some(mention) = self.mentions.get(next as usize) {
            let column = &mut self.columns[mention.column as usize];
            let entries = parts.entries_mut(column.unread as usize..column.end as usize);
            let mut own = 0;
            for (place, &(other, part)) in entries.iter().enumerate() {
                // Only a node that has not been met has a sum of zero.
                let sum = &mut sums[other as usize];
                if LISTED {
                    neighbours[count] = other;
                    count += usize::from(sum.to_bits() == 0);
                }
                *sum += mention.conductance * part + f64::MIN_POSITIVE;
                own = if other == node { place } else { own };
            }
            entries.swap(0, own);
            column.unread += 1;
            grounding += mention.conductance * column.grounding;
            next = mention.next;
        }
        (count, grounding)
    }

    /// Takes a node out, and adds its neighbours, each with its part of the pivot, to `parts`.
    /// Returns one over the pivot.
    #[inline(always)]
    pub fn eliminate(&mut self, node: u32, parts: &mut Lists) -> f64 {
        let (count, grounding) = self.gather::<true>(node, parts);
        let (mut pivot, mut sketch) = (grounding, Sketch::default());
        for &other in &self.neighbours[..count] {
            pivot += self.sums[other as usize];
            sketch.insert(other);
        }
        let inverse = if pivot > 0.0 { pivot.recip() } else { 0.0 };
        let (mut gone, first) = (Sketch::default(), parts.entry_count() as u32);
        gone.insert(node);
        let neighbours = self.neighbours[..count].iter();
        parts.push((neighbours.clone()).map(|&other| (other, self.sums[other as usize] * inverse)));
        for other in neighbours.map(|&other| other as usize) {
            let place = self.mentions.len() as u32;
            self.mentions.push(Mention {
                column: self.columns.len() as u32,
                next: std::mem::replace(&mut self.first_mentions[other], place),
                conductance: std::mem::take(&mut self.sums[other]),
            });
            let theirs = &mut self.sketches[other];
            for word in 0..WORDS {
                theirs.0[word] = theirs.0[word] & !gone.0[word] | sketch.0[word];
            }
            self.degrees[other] = theirs.degree();
        }
        self.columns.push(Column {
            unread: first,
            end: first + count as u32,
            grounding: grounding * inverse,
        });
        inverse
    }

    /// The lower triangle of the Laplacian of the nodes that are `left`, in that order.
    pub fn remainder(&mut self, left: &[u32], parts: &mut Lists) -> Vec<f64> {
        let size = left.len();
        let (mut matrix, mut diagonal) = (vec![0.0; size * size], vec![0.0; size]);
        for (place, &node) in left.iter().enumerate() {
            let mut own = diagonal[place] + self.gather::<false>(node, parts).1;
            let column = &mut matrix[place * size..][place..size];
            let later = left[place + 1..].iter().zip(&mut diagonal[place + 1..]);
            for (entry, (&other, theirs)) in column[1..].iter_mut().zip(later) {
                let conductance = std::mem::take(&mut self.sums[other as usize]);
                (*entry, *theirs, own) = (-conductance, *theirs + conductance, own + conductance);
            }
            column[0] = own;
        }
        matrix
    }
}
