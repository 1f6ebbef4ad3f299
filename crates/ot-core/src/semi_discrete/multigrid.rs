//! Laplacian systems by conjugate gradients, preconditioned with aggregation multigrid.
//!
//! The cycle is Notay's K-cycle: each coarse system gets a few conjugate-gradient steps of its own.
//! The work is then linear in the size of the graph, and the number of steps hardly grows with it.

use super::band::Band;
use super::laplacian::Laplacian;

/// A direction that is still rough after this many steps is left to the line search to judge.
const MOST_STEPS: usize = 300;
/// The most conjugate-gradient steps on a coarse system.
const COARSE_STEPS: usize = 3;
/// A coarse system is left once its residual has fallen by this factor.
const COARSE_REDUCTION: f64 = 0.3;
/// An edge makes a pair only if it has this share of the heaviest weight at both its ends.
const STRONG: f32 = 0.5;

/// An `x` whose residual in `laplacian x = target` is `accurate`. The target must sum to zero.
pub fn solve(
    laplacian: &Laplacian,
    target: Vec<f64>,
    accurate: impl Fn(&[f64]) -> bool,
) -> Vec<f64> {
    Solver::new(laplacian).solve(laplacian, target, MOST_STEPS, &accurate)
}

enum Solver {
    Direct(Band),
    /// Smoothing, and a correction on a coarser level unless the graph would not shrink.
    Iterative(Option<Box<(Level, Solver)>>),
}

impl Solver {
    fn new(laplacian: &Laplacian) -> Self {
        let with_solver = |level: Level| {
            let solver = Self::new(&level.laplacian);
            Box::new((level, solver))
        };
        Band::eliminate(laplacian).map_or_else(
            || Self::Iterative(Level::below(laplacian).map(with_solver)),
            Self::Direct,
        )
    }

    fn solve(
        &self,
        laplacian: &Laplacian,
        target: Vec<f64>,
        most_steps: usize,
        accurate: &dyn Fn(&[f64]) -> bool,
    ) -> Vec<f64> {
        match self {
            Self::Direct(band) => band.solve(target),
            Self::Iterative(below) => {
                conjugate_gradients(laplacian, below.as_deref(), target, most_steps, accurate)
            }
        }
    }
}

struct Level {
    /// The node here that holds each node of the level above.
    group_of: Vec<u32>,
    laplacian: Laplacian,
}

impl Level {
    /// Groups nodes along their heaviest edges, until there are at most a third as many.
    fn below(fine: &Laplacian) -> Option<Self> {
        let mut level = Self::grouping(fine)?;
        while 3 * level.laplacian.len() > fine.len() {
            let next = Self::grouping(&level.laplacian)?;
            for group in &mut level.group_of {
                *group = next.group_of[*group as usize];
            }
            level.laplacian = next.laplacian;
        }
        Some(level)
    }

    /// Puts each node with the one across its heaviest edge. There is no level to make when that
    /// leaves one group, on which a Laplacian is zero, or joins nothing.
    fn grouping(fine: &Laplacian) -> Option<Self> {
        const ALONE: u32 = u32::MAX;
        let mut heaviest: Vec<(f32, usize)> = (0..fine.len()).map(|node| (0.0, node)).collect();
        fine.for_each_edge(|node, other, weight| {
            for (from, to) in [(node, other), (other, node)] {
                if weight > heaviest[from].0 {
                    heaviest[from] = (weight, to);
                }
            }
        });
        let (mut group_of, mut groups) = (vec![ALONE; fine.len()], 0);
        for (node, &(weight, partner)) in heaviest.iter().enumerate() {
            let both_free = group_of[node] == ALONE && group_of[partner] == ALONE;
            if both_free && weight >= STRONG * heaviest[partner].0 {
                (group_of[node], group_of[partner]) = (groups, groups);
                groups += 1;
            }
        }
        // The rest follow their heaviest edges to a pair. Weights rise fast on the way, so it is short.
        for node in 0..fine.len() {
            let mut member = node;
            while group_of[member] == ALONE {
                member = heaviest[member].1;
            }
            group_of[node] = group_of[member];
        }
        let groups = groups as usize;
        (groups > 1 && groups < fine.len()).then(|| Self {
            laplacian: fine.contracted(&group_of, groups),
            group_of,
        })
    }
}

/// The flexible variant, since the preconditioner is not a fixed linear map.
fn conjugate_gradients(
    laplacian: &Laplacian,
    below: Option<&(Level, Solver)>,
    mut residual: Vec<f64>,
    most_steps: usize,
    accurate: &dyn Fn(&[f64]) -> bool,
) -> Vec<f64> {
    let mut x = vec![0.0; residual.len()];
    let mut previous: Option<(Vec<f64>, Vec<f64>, f64)> = None;
    for _ in 0..most_steps {
        let mut direction = cycle(laplacian, below, &residual);
        // A constant does nothing to a Laplacian, except turn rounding error into a long step.
        let mean = direction.iter().sum::<f64>() / direction.len() as f64;
        direction.iter_mut().for_each(|entry| *entry -= mean);
        if let Some((last_direction, last_product, last_curvature)) = &previous {
            let overlap = dot(&direction, last_product) / last_curvature;
            add_scaled(&mut direction, -overlap, last_direction);
        }
        let product = laplacian.times(&direction);
        let curvature = dot(&direction, &product);
        if !curvature.is_normal() || curvature < 0.0 {
            break;
        }
        let step = dot(&direction, &residual) / curvature;
        add_scaled(&mut x, step, &direction);
        add_scaled(&mut residual, -step, &product);
        if accurate(&residual) {
            break;
        }
        previous = Some((direction, product, curvature));
    }
    x
}

/// Smooths, corrects on the level below, and smooths again.
fn cycle(laplacian: &Laplacian, below: Option<&(Level, Solver)>, target: &[f64]) -> Vec<f64> {
    let (mut x, residual) = laplacian.sweep_forwards(target);
    if let Some((coarse, solver)) = below {
        let mut gathered = vec![0.0; coarse.laplacian.len()];
        for (&group, entry) in coarse.group_of.iter().zip(residual) {
            gathered[group as usize] += entry;
        }
        let enough = COARSE_REDUCTION.powi(2) * dot(&gathered, &gathered);
        let accurate = |residual: &[f64]| dot(residual, residual) <= enough;
        // One step fewer than the ratio of sizes keeps the work on all the levels linear.
        let most_steps = (laplacian.len() / coarse.laplacian.len() - 1).min(COARSE_STEPS);
        let correction = solver.solve(&coarse.laplacian, gathered, most_steps, &accurate);
        for (entry, &group) in x.iter_mut().zip(&coarse.group_of) {
            *entry += correction[group as usize];
        }
    }
    laplacian.sweep_backwards(target, &mut x);
    x
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    nalgebra::DVectorView::from(a).dot(&nalgebra::DVectorView::from(b))
}

fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum += factor * term);
}
