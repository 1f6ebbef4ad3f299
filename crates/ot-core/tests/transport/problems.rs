//! Random problems, and checks of their answers that use nothing from the solvers.

use std::ops::RangeInclusive;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use ot_core::{CostMatrix, Error, Points, Transport, exact};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..ProptestConfig::default()
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Masses {
    Equal,
    Uneven,
    HalfEmpty,
    /// From 1e-9 to 1.
    Spread,
}

#[derive(Debug, Clone, Copy)]
pub enum Prices {
    Signed,
    Tied,
    /// The distance between places in the two lists, for which most plans tie.
    Linear,
    /// This share of the moves has this cost, and the rest cost from 0 to 1.
    Barred(f64, f64),
}

pub const MASSES: &[Masses] = &[
    Masses::Equal,
    Masses::Uneven,
    Masses::HalfEmpty,
    Masses::Spread,
];
pub const ORDINARY: &[Prices] = &[Prices::Signed, Prices::Tied, Prices::Linear];
pub const FORBIDDEN: &[Prices] = &[
    Prices::Barred(0.3, f64::INFINITY),
    Prices::Barred(0.6, f64::INFINITY),
    Prices::Barred(0.95, f64::INFINITY),
];
pub const HUGE: &[Prices] = &[
    Prices::Barred(0.3, 1e32),
    Prices::Barred(0.6, 1e12),
    Prices::Barred(0.9, 1e32),
    Prices::Barred(0.7, 1e150),
    Prices::Barred(0.1, -1e9),
];

/// All that a problem is made from, and all that a failure prints.
#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    shape: (usize, usize),
    masses: (Masses, Masses),
    prices: Prices,
    seed: u64,
}

pub fn recipes(
    size: RangeInclusive<usize>,
    prices: &[&[Prices]],
) -> impl Strategy<Value = Recipe> + use<> {
    let parts = (
        (size.clone(), size),
        (select(MASSES), select(MASSES)),
        select(prices.concat()),
        any::<u64>(),
    );
    parts.prop_map(|(shape, masses, prices, seed)| Recipe {
        shape,
        masses,
        prices,
        seed,
    })
}

pub fn masses(kind: Masses, count: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    let mut draw = |index: usize| match kind {
        Masses::Equal => 1.0,
        Masses::HalfEmpty if index != count / 2 && random.random() => 0.0,
        Masses::Uneven | Masses::HalfEmpty => random.random_range(0.01..1.0),
        Masses::Spread => 10_f64.powf(random.random_range(-9.0..0.0)),
    };
    let weights: Vec<f64> = (0..count).map(&mut draw).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// Points on a coarse grid, so that some coincide.
pub fn points(dimension: usize, count: usize, random: &mut ChaCha8Rng) -> Points {
    let coordinates = (0..dimension * count).map(|_| f64::from(random.random_range(-20..20)) / 7.0);
    Points::new(dimension, coordinates.collect()).unwrap()
}

impl Recipe {
    pub fn make(self) -> Problem {
        let (rows, columns) = self.shape;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let (source, target) = (
            masses(self.masses.0, rows, &mut random),
            masses(self.masses.1, columns, &mut random),
        );
        let cost = |index: usize| match self.prices {
            Prices::Signed => random.random_range(-1.0..1.0),
            Prices::Tied => f64::from(random.random_range(0..3)),
            Prices::Linear => (index / columns).abs_diff(index % columns) as f64 / 10.0,
            Prices::Barred(share, cost) if random.random_bool(share) => cost,
            Prices::Barred(..) => random.random(),
        };
        Problem {
            source,
            target,
            costs: (0..rows * columns).map(cost).collect(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Problem {
    pub source: Vec<f64>,
    pub target: Vec<f64>,
    pub costs: Vec<f64>,
}

impl Problem {
    pub fn new(source: &[f64], target: &[f64], costs: &[f64]) -> Self {
        Self {
            source: source.to_vec(),
            target: target.to_vec(),
            costs: costs.to_vec(),
        }
    }

    pub fn matrix(&self) -> CostMatrix<'_> {
        CostMatrix::new(self.source.len(), self.target.len(), &self.costs).unwrap()
    }

    pub fn solve(&self) -> Result<Transport, Error> {
        exact::solve(&self.source, &self.target, &self.matrix())
    }

    pub fn cost(&self, source: usize, target: usize) -> f64 {
        self.costs[source * self.target.len() + target]
    }

    /// The most by which a plan misses a mass.
    pub fn miss(&self, transport: &Transport) -> f64 {
        let (mut unsent, mut unmet) = (self.source.clone(), self.target.clone());
        for flow in transport.flows() {
            assert!(flow.mass > 0.0);
            unsent[flow.source] -= flow.mass;
            unmet[flow.target] -= flow.mass;
        }
        unsent
            .iter()
            .chain(&unmet)
            .fold(0.0, |most, miss| miss.abs().max(most))
    }

    /// Checks the marginals, the potentials' feasibility, and that the two objectives meet, to
    /// `tolerance` times the size of the plan's costs.
    #[track_caller]
    pub fn assert_optimal(&self, transport: &Transport, tolerance: f64) {
        assert!(self.miss(transport) < 2e-14, "{}", self.miss(transport));
        assert!(transport.flows().len() < self.source.len() + self.target.len());
        let (f, g) = (transport.source_potentials(), transport.target_potentials());
        for (i, j) in (0..f.len()).flat_map(|i| (0..g.len()).map(move |j| (i, j))) {
            assert!(
                f[i] + g[j] <= self.cost(i, j) + 1e-13 * (1.0 + f[i].abs() + g[j].abs()),
                "the potentials break the cost at {i}, {j}"
            );
        }
        let paid = transport
            .flows()
            .iter()
            .map(|flow| flow.mass * self.cost(flow.source, flow.target));
        let (primal, size): (f64, f64) = (paid.clone().sum(), paid.map(f64::abs).sum());
        let worths = f.iter().zip(&self.source).chain(g.iter().zip(&self.target));
        let dual: f64 = worths.map(|(potential, mass)| potential * mass).sum();
        assert!((primal - transport.cost()).abs() <= 1e-13 * size);
        assert!(
            (primal - dual).abs() <= tolerance * size + 1e-14,
            "the cost is {primal} and the bound {dual}"
        );
    }

    /// The optimum by an interior-point method; `None` if it proves that there is no plan.
    pub fn clarabel(&self) -> Option<f64> {
        let (sources, targets) = (self.source.len(), self.target.len());
        let allowed: Vec<usize> = (0..self.costs.len())
            .filter(|&index| self.costs[index].is_finite())
            .collect();
        let (count, sums) = (allowed.len(), sources + targets);
        if count == 0 {
            return None;
        }
        let rows = allowed
            .iter()
            .enumerate()
            .flat_map(|(arc, index)| [index / targets, sources + index % targets, sums + arc]);
        let constraints = CscMatrix::new(
            sums + count,
            count,
            (0..=count).map(|arc| 3 * arc).collect(),
            rows.collect(),
            [1.0, 1.0, -1.0].repeat(count),
        );
        let bounds = [&self.source[..], &self.target, &vec![0.0; count]].concat();
        let costs: Vec<f64> = allowed.iter().map(|&index| self.costs[index]).collect();
        let cones = [
            SupportedConeT::ZeroConeT(sums),
            SupportedConeT::NonnegativeConeT(count),
        ];
        let settings = DefaultSettings {
            verbose: false,
            ..DefaultSettings::default()
        };
        let mut solver = DefaultSolver::new(
            &CscMatrix::zeros((count, count)),
            &costs,
            &constraints,
            &bounds,
            &cones,
            settings,
        )
        .unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved => Some(solver.solution.obj_val),
            SolverStatus::PrimalInfeasible => None,
            status => panic!("Clarabel ended with {status}"),
        }
    }
}
