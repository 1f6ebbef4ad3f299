//! Borrowers cut into slices, and each slice's best choice at given prices.
//!
//! The cuts are at today's share and at every year's floor and cap, so in each year a slice must be
//! held, must not be, or is free. Its best choice is a shortest path through two states a year.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use super::book::Book;
use super::lanes::{LANES, Lanes, ONE, ZERO};

/// Outweighs any cost: the charge for holding a slice that must not be held.
pub(super) const BARRED: f64 = 1e200;
/// The width of the top slice of a borrower with no cap. The whole book would not fill it.
pub(super) const OPEN_WIDTH: f64 = 2.0;
/// Borrowers that are priced together. It is fixed, so that threads cannot change a result.
const PIECE: usize = 65_536;

/// A map for keys that are already numbers.
pub(super) type NumberMap<K, V> = HashMap<K, V, BuildHasherDefault<Mixer>>;

#[derive(Default)]
pub(super) struct Mixer(u64);

pub(super) fn mix(hash: u64, value: u64) -> u64 {
    let mixed = (hash ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ (mixed >> 29)).wrapping_add(0x632B_E59B_D9B4_E019)
}

impl Hasher for Mixer {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, value: u64) {
        self.0 = mix(self.0, value);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Slice {
    pub width: f64,
    /// Its borrower, counted from the start of the piece.
    pub owner: u32,
    pub class: u32,
}

/// What slices have in common if they are bound alike in every year.
pub(super) struct Class {
    pub is_held_today: bool,
    /// Whether it is the top slice of a borrower with no cap.
    pub is_open: bool,
    /// By year: minus `BARRED` where it must be held, `BARRED` where it must not be, else 0.
    pub bars: Vec<f64>,
}

/// Some borrowers of one sector.
pub(super) struct Piece {
    pub sector: usize,
    pub places: Range<usize>,
    pub slices: Vec<Slice>,
    /// The share at each slice's upper end.
    pub tops: Vec<f64>,
    /// Each borrower's first slice, then the number of slices.
    starts: Vec<u32>,
    pub classes: Vec<Class>,
}

/// What holding and buying cost a piece's borrowers, at some prices.
pub(super) struct Charges {
    /// By borrower, then year.
    pub holding: Vec<f64>,
    /// By year. Each borrower pays on top its reluctance, if it has one, times the year's tilt.
    pub buying: Vec<f64>,
    pub reluctance: Vec<f64>,
    pub tilts: Vec<f64>,
}

/// One year of four slices, at some prices.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub holding: Lanes,
    pub buying: Lanes,
    /// 1 if it is best held, else 0.
    pub held: Lanes,
    /// What choosing otherwise in this year would cost.
    pub margin: Lanes,
    bar: Lanes,
    /// The cost of the best way here that holds it, less that of the best that does not.
    so_far: Lanes,
}

/// Each piece's sector and places.
pub(super) fn spans(book: &Book) -> Vec<(usize, Range<usize>)> {
    let mut spans = Vec::new();
    for (index, sector) in book.sectors.iter().enumerate() {
        let Range { start, end } = sector.places;
        let size = (end - start).div_ceil((end - start).div_ceil(PIECE));
        spans.extend(
            (start..end)
                .step_by(size)
                .map(|from| (index, from..end.min(from + size))),
        );
    }
    spans
}

impl Piece {
    pub fn new(book: &Book, sector: usize, places: Range<usize>) -> Self {
        let (mut slices, mut tops, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        let (mut classes, mut known) = (Vec::new(), NumberMap::<u64, u32>::default());
        let (mut cuts, mut ranges) = (Vec::new(), Vec::new());
        for (owner, &cell) in (0..).zip(&book.order.cells[places.clone()]) {
            let now = book.problem.now[cell];
            // An end that differs from today's share only by rounding is no reason to trade.
            let exact = |end: f64| {
                if (end - now).abs() <= 1e-14 * now {
                    now
                } else {
                    end
                }
            };
            ranges.clear();
            ranges.extend(
                book.ranges
                    .iter()
                    .map(|year| (exact(year.low[cell]), exact(year.high[cell]))),
            );
            cuts.clear();
            cuts.push(now);
            for &(low, high) in &ranges {
                for end in [low, high] {
                    if end > 0.0 && !cuts.contains(&end) {
                        cuts.push(end);
                    }
                }
            }
            cuts.sort_unstable_by(f64::total_cmp);
            let mut bottom = 0.0;
            for &top in cuts.iter().filter(|&&top| top > 0.0) {
                let bar = |&(low, high): &(f64, f64)| i8::from(top > high) - i8::from(top <= low);
                let (is_held_today, is_open) = (top <= now, top - bottom >= OPEN_WIDTH);
                let start = u64::from(is_held_today) + 2 * u64::from(is_open);
                let key = ranges
                    .iter()
                    .fold(start, |key, range| mix(key, (4 * (bar(range) + 1)) as u64));
                let class = *known.entry(key).or_insert_with(|| {
                    let bars = ranges
                        .iter()
                        .map(|range| f64::from(bar(range)) * BARRED)
                        .collect();
                    classes.push(Class {
                        is_held_today,
                        is_open,
                        bars,
                    });
                    classes.len() as u32 - 1
                });
                slices.push(Slice {
                    width: (top - bottom).min(OPEN_WIDTH),
                    owner,
                    class,
                });
                tops.push(top);
                bottom = top;
            }
            starts.push(slices.len() as u32);
        }
        Self {
            sector,
            places,
            slices,
            tops,
            starts,
            classes,
        }
    }

    /// A borrower's slices, from the bottom up.
    pub fn slices_of(&self, owner: usize) -> Range<usize> {
        self.starts[owner] as usize..self.starts[owner + 1] as usize
    }

    /// Finds the best choices of the four slices from `first` on, and returns their costs per unit.
    /// Past the last slice, the lanes repeat it.
    #[inline(always)]
    pub fn choose(&self, first: usize, charges: &Charges, choices: &mut [Choice]) -> Lanes {
        let years = choices.len();
        let four: [Slice; LANES] =
            std::array::from_fn(|lane| self.slices[(first + lane).min(self.slices.len() - 1)]);
        let classes = four.map(|slice| &self.classes[slice.class as usize]);
        let bars = classes.map(|class| &class.bars[..years]);
        let holding = four.map(|slice| &charges.holding[slice.owner as usize * years..][..years]);
        let reluctance = Lanes(four.map(|slice| {
            charges
                .reluctance
                .get(slice.owner as usize)
                .copied()
                .unwrap_or(0.0)
        }));
        let mut so_far = Lanes(classes.map(|class| if class.is_held_today { 0.0 } else { BARRED }));
        let mut cost = ZERO;
        for (year, (choice, &buying)) in choices.iter_mut().zip(&charges.buying).enumerate() {
            choice.holding = Lanes::gather(|lane| holding[lane][year]);
            choice.bar = Lanes::gather(|lane| bars[lane][year]);
            choice.buying = Lanes::all(buying) + reluctance * Lanes::all(charges.tilts[year]);
            let if_held = choice.holding + so_far.max(ZERO).min(choice.buying);
            so_far = if_held + choice.bar;
            cost += so_far.if_below(ZERO, if_held, ZERO);
            choice.so_far = so_far;
        }
        let (mut from_here, mut edge) = (ZERO, ZERO);
        for choice in choices.iter_mut().rev() {
            choice.held = choice.so_far.if_below(edge, ONE, ZERO);
            choice.margin = (choice.so_far + from_here).abs();
            edge = choice.held * choice.buying;
            from_here = (from_here + choice.holding + choice.bar)
                .min(ZERO)
                .max(-choice.buying);
        }
        cost
    }
}
