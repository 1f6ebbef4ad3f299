//! The latest row of each obligor.

use std::collections::HashMap;

use super::join::{Source, is_same, join_key};
use crate::Error;
use crate::error::quoted;

/// Whether each record is the latest of its id.
///
/// Two latest rows must agree in every column that is `used`; otherwise the order of the rows
/// would choose between them.
pub(super) fn is_latest(
    id: Source<'_>,
    date: Source<'_>,
    used: &[Source<'_>],
) -> Result<Vec<bool>, Error> {
    let times = date.align(date.column.times()?);
    let mut latest: HashMap<String, usize> = HashMap::new();
    let mut ties = Vec::new();
    for (record, time) in times.iter().enumerate() {
        for (source, is_blank) in [(id, id.text(record).is_empty()), (date, time.is_none())] {
            if is_blank {
                let problem =
                    "the value is missing, and `latest` needs it. Fill it in, or remove the row";
                return Err(source.error(record, problem.to_owned()));
            }
        }
        let best = latest.entry(join_key(id.text(record))).or_insert(record);
        if *time > times[*best] {
            *best = record;
        } else if *time == times[*best] && *best != record {
            ties.push((*best, record));
        }
    }
    let mut is_latest = vec![false; times.len()];
    for record in latest.into_values() {
        is_latest[record] = true;
    }
    for (kept, other) in ties.into_iter().filter(|&(kept, _)| is_latest[kept]) {
        let differs = |source: &&Source<'_>| !is_same(source.text(kept), source.text(other));
        if let Some(source) = used.iter().find(differs) {
            let problem = format!(
                "{} has two latest rows, both dated {}, with {} here and {} in the other. Remove \
                 one, or leave out `latest` if they are separate loans",
                quoted(id.text(other)),
                date.text(other),
                quoted(source.text(other)),
                quoted(source.text(kept)),
            );
            return Err(source.error(other, problem));
        }
    }
    Ok(is_latest)
}
