//! The checker. It shares no code with the solvers.

use rayon::prelude::*;

use crate::masses::Masses;
use crate::{Costs, Error, Flow};

/// A plan's cost, beside a bound that no plan can beat.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Certificate {
    pub(crate) primal: f64,
    pub(crate) dual: f64,
    pub(crate) residual: f64,
    /// What the gap is relative to.
    pub(crate) size: f64,
}

impl Certificate {
    /// The plan's cost.
    pub fn primal(&self) -> f64 {
        self.primal
    }

    /// No plan costs less than this.
    pub fn dual(&self) -> f64 {
        self.dual
    }

    /// The most by which the plan misses a source's or a target's mass.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The cost less the bound, over the sum of the sizes of the plan's costs; or the bare
    /// difference, if the plan costs nothing.
    pub fn gap(&self) -> f64 {
        (self.primal - self.dual).max(0.0) / if self.size > 0.0 { self.size } else { 1.0 }
    }
}

/// Measures any plan against any target potentials. The source potentials are taken as high as
/// those allow, so the bound is valid whatever is passed.
pub fn certify(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    flows: &[Flow],
    target_potentials: &[f64],
) -> Result<Certificate, Error> {
    Ok(certify_with_potentials(source, target, costs, flows, target_potentials)?.0)
}

/// The same, with the source potentials.
pub(crate) fn certify_with_potentials(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    flows: &[Flow],
    target_potentials: &[f64],
) -> Result<(Certificate, Vec<f64>), Error> {
    let masses = Masses::for_costs(source, target, costs)?;
    Error::shape("target potentials", target_potentials.len(), target.len())?;
    target_potentials
        .iter()
        .try_for_each(|&value| Error::check("a potential", value, true, "a finite number"))?;
    let target: Vec<f64> = masses
        .target
        .iter()
        .map(|share| share * masses.total)
        .collect();
    let mut unmet = target.clone();
    let mut by_source = vec![Vec::new(); source.len()];
    for flow in flows {
        let valid = flow.mass >= 0.0 && flow.source < source.len() && flow.target < target.len();
        Error::check(
            "a flow",
            flow.mass,
            valid,
            "a mass of 0 or more between a source and a target",
        )?;
        by_source[flow.source].push(flow);
        unmet[flow.target] -= flow.mass;
    }
    let check_source = |buffer: &mut Vec<f64>, (index, flows): (usize, &Vec<&Flow>)| {
        let row = costs.row(index, buffer);
        crate::cost::check_row(index, row)?;
        let potential = Some(least_difference(row, target_potentials))
            .filter(|least| least.is_finite())
            .unwrap_or(0.0);
        let sum = |term: &dyn Fn(&Flow) -> f64| {
            flows
                .iter()
                .filter(|flow| flow.mass > 0.0)
                .map(|flow| term(flow))
                .sum::<f64>()
        };
        let paid = sum(&|flow| flow.mass * row[flow.target]);
        Ok([
            potential,
            paid,
            sum(&|flow| flow.mass * row[flow.target].abs()),
            source[index] - sum(&|flow| flow.mass),
        ])
    };
    let sources = by_source
        .par_iter()
        .enumerate()
        .with_min_len(1 + 100_000 / target.len());
    let rows: Vec<[f64; 4]> = sources
        .map_init(|| vec![0.0; target.len()], check_source)
        .collect::<Result<_, Error>>()?;
    let potentials: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    let worth = |masses: &[f64], potentials: &[f64]| {
        masses
            .iter()
            .zip(potentials)
            .map(|(mass, value)| mass * value)
            .sum::<f64>()
    };
    let certificate = Certificate {
        primal: rows.iter().fold(0.0, |sum, row| sum + row[1]),
        dual: worth(source, &potentials) + worth(&target, target_potentials),
        residual: rows
            .iter()
            .map(|row| row[3])
            .chain(unmet)
            .fold(0.0, |most, miss| miss.abs().max(most)),
        size: rows.iter().map(|row| row[2]).sum(),
    };
    Ok((certificate, potentials))
}

fn least_difference(costs: &[f64], potentials: &[f64]) -> f64 {
    let less = |a: f64, b: f64| if a < b { a } else { b };
    let mut least = [f64::INFINITY; 8];
    let ((costs, cost_rest), (potentials, potential_rest)) =
        (costs.as_chunks::<8>(), potentials.as_chunks::<8>());
    for (costs, potentials) in costs.iter().zip(potentials) {
        least = std::array::from_fn(|lane| less(costs[lane] - potentials[lane], least[lane]));
    }
    cost_rest
        .iter()
        .zip(potential_rest)
        .map(|(cost, potential)| cost - potential)
        .chain(least)
        .fold(f64::INFINITY, less)
}
