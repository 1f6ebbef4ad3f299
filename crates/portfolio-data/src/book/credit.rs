//! The credit standing of each row, from its PD or its rating.

use std::collections::HashMap;

use super::BookLayout;
use super::join::Source;
use crate::Error;
use crate::values::rating::Rating;

pub(super) fn read(
    pd: Option<Source<'_>>,
    rating: Option<Source<'_>>,
    layout: &BookLayout,
    records: usize,
) -> Result<Vec<Rating>, Error> {
    let mut standings = vec![Rating::Unrated; records];
    if let Some(rating) = rating {
        let mut known = HashMap::new();
        for (record, standing) in standings.iter_mut().enumerate() {
            let parse = |text: &&str| Rating::parse(text, &layout.ratings);
            *standing = *known.entry(rating.text(record)).or_insert_with_key(parse);
        }
    }
    if let Some(source) = pd {
        let pds = source.align(
            source
                .column
                .optional_fractions(layout.pd_unit.ok_or("pd_unit"))?,
        );
        for (standing, pd) in standings.iter_mut().zip(pds) {
            *standing = match pd {
                Some(1.0) => Rating::Defaulted,
                Some(pd) if *standing != Rating::Defaulted => Rating::Spread(-(-pd).ln_1p()),
                _ => *standing,
            };
        }
    }
    Ok(standings)
}
