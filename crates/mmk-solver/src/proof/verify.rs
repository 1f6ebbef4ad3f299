//! The checker. It reads only the problem, a plan and prices, and trusts nothing a solver says.
//!
//! Its arithmetic is its own. It calls no kernel that a solver calls, and it does not use the
//! figures that the plan carries, so one bug cannot fool both.

use super::audit::{Audit, audit};
use super::bound::bound;
use super::certificate::{Certificate, relative_gap, require};
use super::prices::Prices;
use crate::error::{Error, UNWATCHED, Watch};
use crate::plan::{LIMIT_TOLERANCE, Plan};
use crate::problem::Problem;

/// Two sums of the same terms agree within this part of the terms' total size.
const ROUNDING: f64 = 1e-9;

/// Checks that `plan` starts today, ends on the target, follows from its trades and keeps the
/// limits; works out its objective afresh; and compares that with the bound from `prices`.
pub fn verify(problem: &Problem, plan: &Plan, prices: &Prices) -> Result<Certificate, Error> {
    certificate(
        problem,
        plan,
        &audit(problem, plan, UNWATCHED)?,
        prices.clone(),
        UNWATCHED,
    )
}

/// As [`verify`], for a plan that was measured on this very problem, whose own figures must
/// therefore be right too.
pub(super) fn verify_as_stated(
    problem: &Problem,
    plan: &Plan,
    prices: Prices,
    watch: Watch,
) -> Result<Certificate, Error> {
    let audit = audit(problem, plan, watch)?;
    require(plan.meets_limits(), "a limit is broken")?;
    require(
        is_stated_truly(problem, plan, &audit),
        "the plan's objective is not what its trades and holdings add up to",
    )?;
    certificate(problem, plan, &audit, prices, watch)
}

/// The least objective that any plan within the limits can have, as `prices` prove it.
///
/// Each limit is replaced by a charge at its price, and each convex cost by a linear one below it.
/// Every unit is then free to take its own cheapest route, found by one pass back through the years.
pub fn lower_bound(problem: &Problem, prices: &Prices) -> Result<f64, Error> {
    Ok(bound(problem, prices, UNWATCHED)?.value)
}

fn is_stated_truly(problem: &Problem, plan: &Plan, audit: &Audit) -> bool {
    (plan.objective() - audit.objective).abs() <= ROUNDING * (audit.size + problem.scale)
}

fn certificate(
    problem: &Problem,
    plan: &Plan,
    audit: &Audit,
    prices: Prices,
    watch: Watch,
) -> Result<Certificate, Error> {
    // Where the two differ only by rounding, the gap is that of the figure which the user sees.
    let objective = match is_stated_truly(problem, plan, audit) {
        true => plan.objective(),
        false => audit.objective,
    };
    let bound = bound(problem, &prices, watch)?;
    // A plan may undercut the bound only by what the tolerance on limits is worth at these prices.
    let allowance = 10.0 * LIMIT_TOLERANCE * (bound.size + audit.size + problem.scale);
    require(
        bound.value <= objective + allowance,
        "the plan costs less than any plan can",
    )?;
    let lower_bound = bound.value.min(objective);
    Ok(Certificate {
        lower_bound,
        gap: relative_gap(problem, objective, lower_bound),
        residual: audit.residual,
        prices,
    })
}
