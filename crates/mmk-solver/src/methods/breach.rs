//! How nearly some limits can be met: the one question that diagnosis puts to the methods.

use super::borrowers::Lead;
use super::layered::{self, Breach, Detail};
use crate::outcome::{Run, SolveError};
use crate::problem::Problem;

/// The least total breach of the `elastic` rules while the others hold, or `None` if the method did
/// not get there.
pub(crate) fn least_breach(
    problem: &Problem,
    elastic: &[bool],
    detail: Detail,
    lead: &mut Lead,
    run: &Run,
) -> Result<Option<Breach>, SolveError> {
    if problem.is_by_borrower() {
        return super::borrowers::least_breach(problem, elastic, detail, lead, run).map(Some);
    }
    layered::least_breach(problem, elastic, run)
}
