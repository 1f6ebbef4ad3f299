//! A piece's slices, merged into the clusters that the master plans for.

use std::collections::BTreeMap;

use super::book::{Book, Term};
use super::master::{Chains, ROUNDING};
use super::slices::{NumberMap, Piece, mix};

/// The first clusters are split by the mean of this many layers of entries, or fewer over many
/// years, where the first prices split them enough.
const FIRST_SPLITS: usize = 4;

/// How the borrowers' own costs count.
#[derive(Clone, Copy)]
pub(super) struct Costs<'a> {
    /// 1, or 0 when only the limits matter.
    pub weight: f64,
    /// Each unit bought or sold costs this much more, times its borrower's `reluctance`.
    pub tilt: f64,
    pub reluctance: &'a [f64],
    /// The tilt is this part more in the first year than after the last, so trades come late.
    pub delay: f64,
}

impl Costs<'_> {
    /// The tilt's charge on a year's holding and on its purchase, per unit of reluctance. What is
    /// sold is what is bought, less the rise in what is held.
    pub fn tilt_in(&self, year: usize, years: usize) -> [f64; 2] {
        let on_trade =
            |year: usize| self.tilt * (1.0 + self.delay * (years - year) as f64 / years as f64);
        let next = if year + 1 < years {
            on_trade(year + 1)
        } else {
            0.0
        };
        [next - on_trade(year), 2.0 * on_trade(year)]
    }
}

#[derive(Clone)]
pub(super) struct Cluster {
    pub class: usize,
    pub signature: usize,
    pub width: f64,
    /// Whether it is held in each year, if the master may not change that.
    pub frozen: Option<Box<[bool]>>,
}

/// What pricing found of a slice.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    /// Stands for the years in which it is best held; and for those with the years in doubt.
    pub choice: u32,
    pub with_doubts: u32,
    /// The band of its margin.
    pub band: u16,
    /// Whether the plan holds it in just those years.
    pub agrees: bool,
}

/// How finely slices are told apart, by how near they are to choosing otherwise.
#[derive(Clone, Copy)]
pub(super) enum Ring {
    /// Each is a cluster of its own.
    Alone,
    /// By their choice, the years in doubt, and this number.
    Near(u8),
    /// By their choice.
    Far,
    /// The same, and where the plan agrees they are left as they are.
    Frozen,
}

/// A plan for the clusters as they were when it was made.
#[derive(Clone, Default)]
struct Planned {
    cluster_of: Vec<u32>,
    /// By cluster, then year: the part of each slice that is held.
    parts: Vec<f64>,
    /// By cluster, if it is wholly in or out in each year, a number that stands for those years.
    marks: Vec<Option<u64>>,
}

#[derive(Clone)]
pub(super) struct Clusters {
    /// The entries of the narrow families in the master, with the family, by place.
    pub terms: Vec<(Term, usize)>,
    /// Each borrower's list of those families, as an index into `signatures`.
    pub signature_of: Vec<u32>,
    pub signatures: Vec<Vec<usize>>,
    pub cluster_of: Vec<u32>,
    /// In the order of their chains.
    pub clusters: Vec<Cluster>,
    planned: Planned,
    /// For each slice, at the last prices.
    pub verdicts: Vec<Verdict>,
}

impl Clusters {
    /// Merges slices whose borrowers are on the same side of the middle in today's score and in the
    /// last year's entries. With `alone`, none are merged.
    pub fn new(book: &Book, piece: &Piece, alone: bool) -> Self {
        let borrowers = piece.places.len();
        let mut clusters = Self {
            terms: Vec::new(),
            signature_of: vec![0; borrowers],
            signatures: vec![Vec::new()],
            cluster_of: Vec::new(),
            clusters: Vec::new(),
            planned: Planned::default(),
            verdicts: Vec::new(),
        };
        let mut sides: Vec<u64> = (0..borrowers)
            .map(|owner| u64::from(2 * owner > borrowers))
            .collect();
        let splits = FIRST_SPLITS.min(40 / book.years);
        for layer in (0..=book.sectors[piece.sector].layers.len()).take(splits) {
            let entries = || {
                piece
                    .places
                    .clone()
                    .map(|place| book.entries_of(place)[(layer + 1) * book.years - 1])
            };
            let mean = entries().sum::<f64>() / borrowers as f64;
            sides
                .iter_mut()
                .zip(entries())
                .for_each(|(side, entry)| *side = 2 * *side + u64::from(entry > mean));
        }
        let key = |_: &Self, slice: usize| {
            (!alone).then(|| (sides[piece.slices[slice].owner as usize], false))
        };
        clusters.merge(piece, key);
        clusters
    }

    /// Slices are merged if they have the same class, signature and key, which also says whether
    /// they are frozen as planned. One with no key is alone.
    fn merge(&mut self, piece: &Piece, key: impl Fn(&Self, usize) -> Option<(u64, bool)>) {
        let mut known = NumberMap::<u64, u32>::default();
        let (mut clusters, mut cluster_of) = (Vec::new(), Vec::with_capacity(piece.slices.len()));
        for (index, slice) in piece.slices.iter().enumerate() {
            let (class, signature) = (
                slice.class as usize,
                self.signature_of[slice.owner as usize] as usize,
            );
            let (new, key) = (clusters.len() as u32, key(self, index));
            let kind = mix(0, (class as u64) << 32 | signature as u64);
            let cluster = key.map_or(new, |(key, _)| *known.entry(mix(kind, key)).or_insert(new));
            if cluster == new {
                let planned = |_| {
                    self.parts(index, piece.classes[class].bars.len())
                        .iter()
                        .map(|&part| part > 0.5)
                        .collect()
                };
                let frozen = key.filter(|key| key.1).map(planned);
                clusters.push(Cluster {
                    class,
                    signature,
                    width: 0.0,
                    frozen,
                });
            }
            clusters[cluster as usize].width += slice.width;
            cluster_of.push(cluster);
        }
        let first_free =
            |class: usize| piece.classes[class].bars.iter().position(|&bar| bar == 0.0);
        let mut order: Vec<(Cluster, usize)> = clusters.into_iter().zip(0..).collect();
        order.sort_by_cached_key(|(cluster, _)| {
            (
                cluster.signature,
                cluster.frozen.is_some(),
                first_free(cluster.class),
            )
        });
        let mut renamed = vec![0; order.len()];
        (0..)
            .zip(&order)
            .for_each(|(new, (_, old))| renamed[*old] = new);
        cluster_of
            .iter_mut()
            .for_each(|cluster| *cluster = renamed[*cluster as usize]);
        self.clusters = order.into_iter().map(|(cluster, _)| cluster).collect();
        self.cluster_of = cluster_of;
    }

    /// Makes new clusters from the last verdicts and each band's ring. They can repeat the last
    /// plan. Unless it `may_merge`, each is a part of an old one.
    pub fn refine(&mut self, piece: &Piece, rings: &[Ring], may_merge: bool) {
        self.merge(piece, |this, slice| {
            let (verdict, old) = (this.verdicts[slice], this.planned.cluster_of[slice]);
            let mark = this.planned.marks[old as usize].filter(|_| may_merge);
            let (ring, by) = match rings[verdict.band as usize] {
                Ring::Alone => return None,
                Ring::Frozen if verdict.agrees && mark.is_some() => (0, 0),
                Ring::Far | Ring::Frozen => (1, verdict.choice),
                Ring::Near(ring) => (2 + u64::from(ring), verdict.with_doubts),
            };
            let key = mix(
                mix(1, mark.unwrap_or(old.into())),
                u64::from(by) << 16 | ring,
            );
            Some((key, ring == 0))
        });
    }

    /// Takes in more narrow families' terms. The clusters must be refined before they are used.
    pub fn add_terms(&mut self, piece: &Piece, terms: Vec<(Term, usize)>) {
        self.terms.extend(terms);
        self.terms
            .sort_by_key(|(term, family)| (term.place, *family));
        let mut known = BTreeMap::new();
        self.signatures.truncate(1);
        for own in self.terms.chunk_by(|a, b| a.0.place == b.0.place) {
            let mut families: Vec<usize> = own.iter().map(|term| term.1).collect();
            families.dedup();
            let signature = known.entry(families).or_insert_with_key(|families| {
                self.signatures.push(families.clone());
                self.signatures.len() as u32 - 1
            });
            self.signature_of[own[0].0.place - piece.places.start] = *signature;
        }
    }

    /// Takes the master's plan. A cluster counts as wholly in or out within `blur` of its size.
    pub fn adopt(&mut self, book: &Book, piece: &Piece, sets: &[Chains], blur: f64) {
        let Planned {
            cluster_of,
            parts,
            marks,
        } = &mut self.planned;
        cluster_of.clone_from(&self.cluster_of);
        parts.clear();
        marks.clear();
        let mut chains = sets
            .iter()
            .flat_map(|set| (0..set.len()).map(|chain| set.holdings(chain)));
        for cluster in &self.clusters {
            let (size, start) = (cluster.size(book, piece), parts.len());
            match &cluster.frozen {
                Some(years) => {
                    parts.extend(years.iter().map(|&is_in| f64::from(is_in) * cluster.width))
                }
                None => parts.extend(chains.next().into_iter().flatten()),
            }
            let (mut mark, mut is_whole, mut before) = (0, true, f64::NAN);
            for part in &mut parts[start..] {
                let held = *part;
                let (is_in, near) = (2.0 * held > cluster.width, held.min(cluster.width - held));
                is_whole &= near <= blur * size;
                mark = mix(mark, is_in.into());
                before = if (held - before).abs() <= ROUNDING * size {
                    before
                } else {
                    held
                };
                *part = if near <= ROUNDING * size {
                    is_in.into()
                } else {
                    before / cluster.width
                };
            }
            marks.push(is_whole.then_some(mark));
        }
    }

    /// Takes a plan that holds nothing, so that the next clusters follow the verdicts alone.
    pub fn plan_nothing(&mut self, years: usize) {
        self.planned = Planned {
            cluster_of: vec![0; self.cluster_of.len()],
            parts: vec![0.0; years],
            marks: vec![Some(0)],
        };
    }

    /// The part of a slice that the plan holds in each year.
    #[inline(always)]
    pub fn parts(&self, slice: usize, years: usize) -> &[f64] {
        &self.planned.parts[self.planned.cluster_of[slice] as usize * years..][..years]
    }

    pub fn has_plan(&self) -> bool {
        !self.planned.parts.is_empty()
    }

    /// The slices that the plan holds in part in some year.
    pub fn partly_held(&self, years: usize) -> usize {
        let is_partial = |parts: &[f64]| parts.iter().any(|&part| 0.0 < part && part < 1.0);
        let partial: Vec<bool> = self.planned.parts.chunks(years).map(is_partial).collect();
        self.planned
            .cluster_of
            .iter()
            .filter(|&&cluster| partial[cluster as usize])
            .count()
    }

    /// A borrower's share in the plan. It is exactly at a cut if its slices are whole.
    pub fn share(&self, piece: &Piece, owner: usize, year: usize, years: usize) -> f64 {
        let (mut share, mut is_full) = (0.0, true);
        for slice in piece.slices_of(owner) {
            let part = self.parts(slice, years)[year];
            is_full &= part == 1.0;
            share = if is_full {
                piece.tops[slice]
            } else {
                share + part * piece.slices[slice].width
            };
        }
        share
    }
}

impl Cluster {
    /// How far it is expected to move: one with no cap, by a small part of its sector.
    pub fn size(&self, book: &Book, piece: &Piece) -> f64 {
        let sector = book.problem.roster.sectors[piece.sector].share.max(0.01);
        self.width.min(if piece.classes[self.class].is_open {
            0.02 * sector
        } else {
            sector
        })
    }
}
