//! Sector names, with their different spellings brought together.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::name_key;
use crate::values::is_missing;

/// The sector of each record. Sectors are numbered in the alphabetical order of their names.
pub(crate) struct Sectors {
    pub names: Vec<String>,
    by_record: Vec<Option<u32>>,
}

impl Sectors {
    /// Each sector goes by its most frequent spelling, whatever the order of the records.
    pub(crate) fn from_names<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let mut numbers = HashMap::new();
        let mut spellings: Vec<(Reverse<usize>, &str)> = Vec::new();
        let number_spelling = |name| {
            let number = *numbers.entry(name).or_insert(spellings.len());
            if number == spellings.len() {
                spellings.push((Reverse(0), name));
            }
            spellings[number].0.0 += 1;
            number as u32
        };
        let spelling_by_record: Vec<u32> = names.map(number_spelling).collect();

        let mut by_key: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (number, (_, name)) in spellings
            .iter()
            .enumerate()
            .filter(|(_, s)| !is_missing(s.1))
        {
            by_key.entry(name_key(name)).or_default().push(number);
        }
        let mut sector_by_spelling = vec![None; spellings.len()];
        let mut names = Vec::new();
        for alike in by_key.into_values() {
            let usual = alike.iter().map(|&number| spellings[number]).min();
            for number in alike {
                sector_by_spelling[number] = Some(names.len() as u32);
            }
            names.extend(
                usual.map(|(_, name)| name.split_whitespace().collect::<Vec<_>>().join(" ")),
            );
        }
        let sector = |number: u32| sector_by_spelling[number as usize];
        Self {
            names,
            by_record: spelling_by_record.into_iter().map(sector).collect(),
        }
    }

    /// `None` where the name is missing.
    pub(crate) fn of(&self, record: usize) -> Option<u32> {
        self.by_record[record]
    }
}
