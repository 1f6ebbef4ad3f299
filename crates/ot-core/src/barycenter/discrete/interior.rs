//! Mehrotra's interior-point method on the barycenter's linear program.
//!
//! Each measure has a leg: a transport plan whose columns sum to its masses. Neighbouring legs are
//! linked by having equal row sums, which are the barycenter. Once the column constraints are
//! eliminated, each leg is a graph Laplacian and the normal equations are block tridiagonal.

use nalgebra::{DMatrix, DVector};
use otrisk_linalg::Cholesky;

/// The share of the way to the boundary that a step goes.
const STEP_SHARE: f64 = 0.995;
/// A pivot this small, relative to its diagonal entry, is rounding.
const LEAST_PIVOT: f64 = 1e-15;

pub(super) struct Leg {
    costs: DMatrix<f64>,
    masses: DVector<f64>,
    plan: DMatrix<f64>,
    /// Each cost less its row's and its column's potential.
    slack: DMatrix<f64>,
    /// The rows' potentials. Over the legs they sum to zero.
    potentials: DVector<f64>,
}

/// One leg's part of a Newton step.
struct Move {
    plan: DMatrix<f64>,
    slack: DMatrix<f64>,
    potentials: DVector<f64>,
}

impl Leg {
    /// The costs lie between 0 and 1, and the masses are positive.
    pub(super) fn new(costs: DMatrix<f64>, masses: DVector<f64>) -> Self {
        let (rows, columns) = costs.shape();
        let share = |_, column: usize| masses[column].max(0.1 / columns as f64) / rows as f64;
        Self {
            plan: DMatrix::from_fn(rows, columns, share),
            slack: costs.add_scalar(0.1),
            potentials: DVector::zeros(rows),
            costs,
            masses,
        }
    }
}

pub(super) struct InteriorPoint {
    legs: Vec<Leg>,
}

impl InteriorPoint {
    pub(super) fn new(legs: Vec<Leg>) -> Self {
        Self { legs }
    }

    /// The mean of the plans' row sums.
    pub(super) fn masses(&self) -> Vec<f64> {
        let total: DVector<f64> = self.legs.iter().map(|leg| leg.plan.column_sum()).sum();
        (total / self.legs.len() as f64).data.into()
    }

    /// The dual value of the rows' potentials, with the columns' taken as high as they allow.
    pub(super) fn lower_bound(&self) -> f64 {
        let of_leg = |leg: &Leg| {
            let cheapest = leg
                .costs
                .column_iter()
                .map(|costs| (costs - &leg.potentials).min());
            cheapest
                .zip(&leg.masses)
                .map(|(cost, mass)| cost * mass)
                .sum::<f64>()
        };
        let drift: DVector<f64> = self.legs.iter().map(|leg| &leg.potentials).sum();
        self.legs.iter().map(of_leg).sum::<f64>() + drift.min()
    }

    pub(super) fn complementarity(&self) -> f64 {
        self.legs.iter().map(|leg| leg.plan.dot(&leg.slack)).sum()
    }

    /// One predictor and corrector; `None` once rounding has taken over.
    pub(super) fn step(&mut self) -> Option<()> {
        let system = System::new(&self.legs)?;
        let predictor = system.solve(&self.legs, self.legs.iter().map(|leg| -&leg.plan).collect());
        let (primal, dual) = self.lengths(&predictor);
        let after = |(leg, by): (&Leg, &Move)| {
            (&leg.plan + &by.plan * primal).dot(&(&leg.slack + &by.slack * dual))
        };
        let predicted: f64 = self.legs.iter().zip(&predictor).map(after).sum();
        let now = self.complementarity();
        let unknowns: usize = self.legs.iter().map(|leg| leg.plan.len()).sum();
        let target = (predicted / now).powi(2) * now / unknowns as f64;
        let centring = |(leg, by): (&Leg, Move)| {
            let wanted = by
                .plan
                .zip_map(&by.slack, |plan, slack| target - plan * slack);
            wanted.component_div(&leg.slack) - &leg.plan
        };
        let corrector = system.solve(
            &self.legs,
            self.legs.iter().zip(predictor).map(centring).collect(),
        );
        let (primal, dual) = self.lengths(&corrector);
        for (leg, by) in self.legs.iter_mut().zip(corrector) {
            leg.plan += by.plan * primal;
            leg.slack += by.slack * dual;
            leg.potentials += by.potentials * dual;
        }
        self.complementarity().is_normal().then_some(())
    }

    /// The primal and the dual step lengths that keep everything positive.
    fn lengths(&self, moves: &[Move]) -> (f64, f64) {
        let longest = |values: &DMatrix<f64>, by: &DMatrix<f64>| {
            let falling = values.iter().zip(by.iter()).filter(|(_, by)| **by < 0.0);
            falling
                .map(|(value, by)| -STEP_SHARE * value / by)
                .fold(1.0, f64::min)
        };
        self.legs
            .iter()
            .zip(moves)
            .fold((1.0, 1.0), |(primal, dual), (leg, by)| {
                (
                    longest(&leg.plan, &by.plan).min(primal),
                    longest(&leg.slack, &by.slack).min(dual),
                )
            })
    }
}

/// A leg as an electrical network between its rows, through its columns.
struct Network {
    /// The plan over the slack.
    conductance: DMatrix<f64>,
    /// The conductance, with each column scaled to sum to 1.
    shares: DMatrix<f64>,
    laplacian: DMatrix<f64>,
}

impl Network {
    fn new(leg: &Leg) -> Self {
        let conductance = leg.plan.component_div(&leg.slack);
        let totals = conductance.row_sum();
        let shares = conductance.map_with_location(|_, column, value| value / totals[column]);
        // The diagonal is rebuilt from the rest, as subtracting to get it would cancel.
        let mut laplacian = -(&shares * conductance.transpose());
        laplacian.fill_diagonal(0.0);
        laplacian.set_diagonal(&-laplacian.column_sum());
        Self {
            conductance,
            shares,
            laplacian,
        }
    }
}

/// The factored normal equations, with one block for each link between two legs.
struct System {
    networks: Vec<Network>,
    /// Each block's factor, and the scales that gave it a unit diagonal.
    links: Vec<(Cholesky, DVector<f64>)>,
}

impl System {
    fn new(legs: &[Leg]) -> Option<Self> {
        let networks: Vec<Network> = legs.iter().map(Network::new).collect();
        let mut links: Vec<(Cholesky, DVector<f64>)> = Vec::new();
        for [before, after] in networks.array_windows() {
            let mut block = &before.laplacian + &after.laplacian;
            let scales = block
                .diagonal()
                .map(|entry| entry.max(f64::MIN_POSITIVE).sqrt().recip());
            // A link's potentials are free up to a constant, so its best connected row is tied down.
            let ground = scales.imin();
            block[(ground, ground)] *= 2.0;
            if let Some((factor, earlier)) = links.last() {
                let mut coupling = before
                    .laplacian
                    .map_with_location(|_, j, entry| entry * earlier[j]);
                factor.eliminate(scales.len(), coupling.as_mut_slice(), block.as_mut_slice());
            }
            let block = block.map_with_location(|i, j, entry| entry * scales[i] * scales[j]);
            links.push((
                Cholesky::new(scales.len(), block.data.into(), LEAST_PIVOT).ok()?,
                scales,
            ));
        }
        Some(Self { networks, links })
    }

    /// The step that restores the constraints, if each plan would move by `drifts` with its potentials held.
    fn solve(&self, legs: &[Leg], drifts: Vec<DMatrix<f64>>) -> Vec<Move> {
        let (mut shortfalls, mut row_sums) = (Vec::new(), Vec::new());
        for ((leg, drift), network) in legs.iter().zip(&drifts).zip(&self.networks) {
            let drifted = &leg.plan + drift;
            let shortfall = &leg.masses - drifted.row_sum_tr();
            row_sums.push(drifted.column_sum() + &network.shares * &shortfall);
            shortfalls.push(shortfall);
        }
        let prices = self.link_prices(&row_sums);
        let moved = |(index, drift): (usize, DMatrix<f64>)| {
            let network = &self.networks[index];
            let potentials = &prices[index + 1] - &prices[index];
            let columns = shortfalls[index].component_div(&network.conductance.row_sum_tr())
                - network.shares.tr_mul(&potentials);
            let slack = drift.map_with_location(|i, j, _| -potentials[i] - columns[j]);
            Move {
                plan: drift - network.conductance.component_mul(&slack),
                slack,
                potentials,
            }
        };
        drifts.into_iter().enumerate().map(moved).collect()
    }

    /// The links' potentials that make the legs' row sums equal, with a zero vector at each end.
    fn link_prices(&self, row_sums: &[DVector<f64>]) -> Vec<DVector<f64>> {
        let through = |link: usize, side: DVector<f64>| {
            let (factor, scales) = &self.links[link];
            let mut scaled = side.component_mul(scales);
            factor.solve(scaled.as_mut_slice());
            scaled.component_mul(scales)
        };
        let mut prices = vec![DVector::zeros(row_sums[0].len()); row_sums.len() + 1];
        for link in 0..self.links.len() {
            let carried = &self.networks[link].laplacian * &prices[link];
            prices[link + 1] = through(link, &row_sums[link + 1] - &row_sums[link] + carried);
        }
        for link in (0..self.links.len()).rev() {
            let returned = through(link, &self.networks[link + 1].laplacian * &prices[link + 2]);
            prices[link + 1] += returned;
        }
        prices
    }
}
