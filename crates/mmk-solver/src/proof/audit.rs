//! The checker's half that judges a plan: from its shares and trades alone.

use rayon::prelude::*;

use super::certificate::require;
use super::plain::{PROBABILITY_TOLERANCE, move_cost, risk_rates, totals, weighted_sum};
use crate::error::{Error, Watch};
use crate::plan::{LIMIT_TOLERANCE, Plan, Year, breach_unit, dates_per_task};
use crate::problem::{Form, Limit, Problem, Rule};

/// The trades must add up to each cell's share within this, and to all of them within
/// [`LIMIT_TOLERANCE`] in total, so that nothing hides in a million small errors.
const BALANCE_TOLERANCE: f64 = PROBABILITY_TOLERANCE;
/// A breach is measured against the size of what is limited, but at least this share of the book.
const LEAST_SIZE: f64 = 1e-3;

/// What a sound plan adds up to.
#[derive(Default)]
pub(super) struct Audit {
    pub objective: f64,
    /// The sum of the sizes of the objective's terms.
    pub size: f64,
    /// The most by which the trades miss the path or a limit is broken.
    pub residual: f64,
}

impl Audit {
    fn charge(&mut self, cost: f64) {
        self.objective += cost;
        self.size += cost.abs();
    }

    fn compare(&mut self, shares: &[f64], expected: &[f64], fault: &str) -> Result<(), Error> {
        let (mut worst, mut total) = (0.0_f64, 0.0);
        for (share, expected) in shares.iter().zip(expected) {
            worst = worst.max((share - expected).abs());
            total += (share - expected).abs();
        }
        self.residual = self.residual.max(worst);
        require(
            worst <= BALANCE_TOLERANCE && total <= LIMIT_TOLERANCE,
            fault,
        )
    }
}

/// Fails unless the plan is a path of the problem within its limits.
pub(super) fn audit(problem: &Problem, plan: &Plan, watch: Watch) -> Result<Audit, Error> {
    let years = &plan.years;
    let fits = years.len() == problem.years.len()
        && (years.iter()).all(|year| year.shares.len() == problem.cells.len());
    require(fits, "the plan has other years or cells than the problem")?;
    let mut shares = years.iter().flat_map(|year| &year.shares);
    require(
        shares.all(|share| (0.0..=2.0).contains(share)),
        "a share is negative or not a share",
    )?;

    let mut audit = Audit::default();
    let start = "the plan does not start from today's shares";
    audit.compare(&years[0].shares, &problem.now, start)?;
    if let Some(target) = &problem.target {
        let end = "the plan does not end on the target";
        audit.compare(&years[years.len() - 1].shares, target, end)?;
    }
    let dates = (1..years.len())
        .into_par_iter()
        .with_min_len(dates_per_task(problem));
    let dates: Vec<_> = dates
        .map(|date| watch().and_then(|()| audit_date(problem, years, date)))
        .collect();
    for date in dates {
        let date = date?;
        audit.objective += date.objective;
        audit.size += date.size;
        audit.residual = audit.residual.max(date.residual);
    }
    require(
        audit.objective.is_finite(),
        "the plan makes a forbidden move",
    )?;
    Ok(audit)
}

fn audit_date(problem: &Problem, years: &[Year], date: usize) -> Result<Audit, Error> {
    let (mut audit, year) = (Audit::default(), &years[date]);
    let turnover = audit_step(&mut audit, problem, date, &years[date - 1].shares, year)?;
    let risk = audit_holdings(&mut audit, problem, date, &year.shares)?;
    for rule in &problem.rules[problem.rules_at(date)] {
        let breach = breach(&mut audit, problem, rule, &year.shares, turnover, risk);
        let is_kept = breach <= 0.0 || breach <= LIMIT_TOLERANCE * breach_unit(problem, rule);
        require(is_kept, "a limit is broken")?;
        audit.residual = audit.residual.max(breach);
    }
    Ok(audit)
}

/// Follows and charges a step's trades, and returns its turnover.
fn audit_step(
    audit: &mut Audit,
    problem: &Problem,
    date: usize,
    before: &[f64],
    year: &Year,
) -> Result<f64, Error> {
    /// Less than this is left of a holding only by rounding, and is not charged for staying.
    const ROUNDING: f64 = 1e-14;
    let mut held = before.to_vec();
    let mut turnover = 0.0;
    for trade in &year.trades {
        let is_sound = trade.share >= 0.0 && trade.from.max(trade.to) < held.len();
        require(is_sound, "a trade is negative or names no cell")?;
        held[trade.from] -= trade.share;
        turnover += trade.share;
        audit.charge(trade.share * move_cost(problem, date, trade.from, trade.to));
    }
    let kept: Vec<f64> = held.iter().map(|share| share.max(0.0)).collect();
    audit.compare(&held, &kept, "a cell sells more than it holds")?;
    for (cell, &share) in kept.iter().enumerate() {
        if share >= ROUNDING {
            audit.charge(share * move_cost(problem, date, cell, cell));
        }
    }
    for trade in &year.trades {
        held[trade.to] += trade.share;
    }
    audit.compare(&held, &year.shares, "the trades do not add up to the path")?;
    Ok(turnover)
}

/// Charges a date's risk, ambiguity and income. Returns its risk, or 0 where that plays no part.
fn audit_holdings(
    audit: &mut Audit,
    problem: &Problem,
    date: usize,
    shares: &[f64],
) -> Result<f64, Error> {
    let settings = &problem.dates[date];
    for (cell, share) in problem.cells.iter().zip(shares) {
        audit.charge(-settings.income_weight * cell.spread * share);
    }
    if settings.risk_weight == 0.0 && problem.risk_limit(date).is_none() {
        return Ok(0.0);
    }
    for sector in totals(shares, &problem.sector_of, problem.sectors.len()) {
        audit.charge(settings.risk_weight * problem.ambiguity * sector * sector / 2.0);
    }
    let [own, charged] = [Some(&settings.risk), settings.charged.as_ref()].map(|risk| {
        let risk = risk?;
        let held = totals(shares, &risk.column_of, risk.columns);
        Some(risk_rates(&risk.measure, &held).map(|rates| weighted_sum(&rates, &held)))
    });
    let risk = own.transpose()?.unwrap_or(0.0);
    audit.charge(settings.risk_weight * charged.transpose()?.unwrap_or(risk));
    Ok(risk)
}

/// How far a rule is broken. A soft one is charged for instead.
fn breach(
    audit: &mut Audit,
    problem: &Problem,
    rule: &Rule,
    shares: &[f64],
    turnover: f64,
    risk: f64,
) -> f64 {
    // These limits are on shares of the whole book, and their tolerance is one too.
    let is_absolute = matches!(
        rule.limit,
        Limit::SectorMin(_) | Limit::SectorMax(_) | Limit::CellMax | Limit::Floor(_)
    );
    let against = |size: f64| match is_absolute {
        true => 1.0,
        false => size.max(LEAST_SIZE),
    };
    match problem.form(rule) {
        Form::Turnover => turnover - rule.bound,
        Form::Risk => risk - rule.bound,
        Form::Cells(bounds) => bounds.iter().fold(0.0, |worst: f64, bound| {
            let share = shares[bound.cell];
            let below = (bound.low - share) / against(bound.low);
            let above = (share - bound.high).max(0.0) / against(bound.high);
            worst.max(below).max(above)
        }),
        Form::Row(row) => {
            let (mut excess, mut held) = (-row.rhs, 0.0);
            for (cell, coefficient) in row.terms() {
                excess += coefficient * shares[cell];
                held += shares[cell];
            }
            if let Some(cost) = rule.miss_cost {
                audit.charge(cost * excess.max(0.0));
                // The miss is a difference of larger terms, whose rounding it keeps.
                audit.size += cost * held;
                return 0.0;
            }
            excess / against(if row.is_mean() { held } else { row.rhs.abs() })
        }
    }
}
