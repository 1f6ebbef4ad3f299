//! The problem laid out for pricing: each borrower's costs and entries side by side, and the limits
//! sorted into families of rows.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::master::{BUDGET, RISK, TURNOVER};
use super::order::Order;
use crate::outcome::{Run, StopReason};
use crate::problem::{Form, Limit, Problem, Row, accurate_sum};

/// A rule on at least this part of the borrowers has an entry for every one of them.
const WIDE: f64 = 0.25;
/// The most such rules. The master's work grows with the square of their number.
const MOST_WIDE: usize = 6;
/// Bounds that cross by no more than this share differ only by rounding.
const ROUNDING: f64 = 1e-14;

/// One row.
#[derive(Clone, Copy)]
pub(super) enum Line {
    /// The family has none in this year.
    Absent,
    /// The sum must be this.
    Equal(f64),
    /// A rule, with its entries and `rhs` divided by `unit`.
    Rule { rule: usize, rhs: f64, unit: f64 },
}

impl Line {
    /// What a rule's own coefficients are multiplied by.
    pub fn factor(self) -> f64 {
        match self {
            Self::Rule { unit, .. } => unit.recip(),
            _ => 0.0,
        }
    }
}

/// A borrower's entry in one year of a family.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub place: usize,
    pub year: usize,
    pub entry: f64,
}

/// A rule on few borrowers. The master takes it in only once a plan has broken it.
pub(super) struct Narrow {
    pub lines: Vec<Line>,
    /// By place.
    pub terms: Vec<Term>,
}

#[derive(Clone, Default)]
pub(super) struct Sector {
    pub places: std::ops::Range<usize>,
    /// The family that ties its share to its borrowers', and the one that ties it to a tail's copy.
    pub total: usize,
    pub copy: usize,
    /// The families of the layers of entries after the cost.
    pub layers: Vec<usize>,
    /// The families that limit its share, with their signs.
    pub bands: Vec<(usize, f64)>,
}

/// One year's range for each cell.
pub(super) struct Ranges {
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// The rule, for each cell that can hold no more than a group of its own may; empty if none.
    pub implied_by: Vec<Option<u32>>,
    /// The cells whose low end is above the high one, and by how much.
    pub crossed: Vec<(usize, f64)>,
    /// 1 if the low ends fill the whole book, -1 if the high ends only just do, else 0.
    pub tightness: f64,
}

pub(super) struct Book<'a> {
    pub problem: &'a Problem,
    pub years: usize,
    pub order: Order,
    pub ranges: Vec<Ranges>,
    /// By place, then layer, then year. The first layer is the cost of holding.
    pub entries: Vec<f64>,
    pub layers: usize,
    /// By year, the cost of a purchase, and of a sector's growth.
    pub buying: Vec<f64>,
    pub growing: Vec<f64>,
    /// What the objective has whatever the plan.
    pub constant: f64,
    pub sectors: Vec<Sector>,
    /// By family, then year.
    pub lines: Vec<Line>,
    pub narrow: Vec<Narrow>,
}

/// A limit's rules, each with its year.
type Family = Vec<(usize, usize)>;

impl<'a> Book<'a> {
    pub fn new(problem: &'a Problem, run: &Run) -> Result<Self, StopReason> {
        let years = problem.last_date();
        let by_year = || {
            (0..years)
                .into_par_iter()
                .map(|year| run.check().map(|()| read_year(problem, year + 1)))
                .collect::<Result<_, _>>()
        };
        let (order, by_year) = rayon::join(|| Order::new(problem), by_year);
        let (ranges, breakable): (_, Vec<Vec<usize>>) = by_year?;
        let mut book = Self {
            problem,
            years,
            order,
            ranges,
            entries: Vec::new(),
            layers: 1,
            buying: Vec::new(),
            growing: Vec::new(),
            constant: 0.0,
            sectors: Vec::new(),
            lines: vec![Line::Absent; (RISK + 1) * years],
            narrow: Vec::new(),
        };
        book.lines[BUDGET * years..][..years].fill(Line::Equal(1.0));
        for members in &problem.roster.sectors {
            let start = book.sectors.last().map_or(0, |last| last.places.end);
            let (total, copy) = (
                book.add_family(Line::Equal(0.0)),
                book.add_family(Line::Absent),
            );
            let places = start..start + members.cells.len();
            book.sectors.push(Sector {
                places,
                total,
                copy,
                ..Sector::default()
            });
        }
        let mut families: BTreeMap<&Limit, Family> = BTreeMap::new();
        for (year, rules) in breakable.into_iter().enumerate() {
            run.check()?;
            for rule in rules {
                let family = families.entry(&problem.rules[rule].limit).or_default();
                family.push((year, rule));
            }
        }
        let layered = book.sort_families(families.into_values());
        run.check()?;
        book.layers += book
            .sectors
            .iter()
            .map(|sector| sector.layers.len())
            .max()
            .unwrap_or(0);
        book.entries = vec![0.0; problem.cells.len() * book.layers * years];
        book.fill_costs();
        for (family, layer, rules) in layered {
            run.check()?;
            book.fill_layer(family, layer, &rules);
        }
        Ok(book)
    }

    /// A borrower's layers of entries.
    pub fn entries_of(&self, place: usize) -> &[f64] {
        &self.entries[place * self.layers * self.years..][..self.layers * self.years]
    }

    fn add_family(&mut self, line: Line) -> usize {
        self.lines.resize(self.lines.len() + self.years, line);
        self.lines.len() / self.years - 1
    }

    fn rows(&self, rules: &Family) -> Vec<(usize, usize, Row<'a>)> {
        let problem = self.problem;
        let row = |&(year, rule): &(usize, usize)| match problem.form(&problem.rules[rule]) {
            Form::Row(row) => Some((year, rule, row)),
            _ => None,
        };
        rules.iter().filter_map(row).collect()
    }

    /// Gives each limit its place. Returns those that need a layer: the family, layer and rules.
    fn sort_families(
        &mut self,
        families: impl Iterator<Item = Family>,
    ) -> Vec<(usize, usize, Family)> {
        let (problem, years) = (self.problem, self.years);
        let (mut wide, mut within) = (Vec::new(), Vec::new());
        for rules in families {
            for &(year, rule) in &rules {
                let (rhs, unit) = (problem.rules[rule].bound, 1.0);
                match problem.form(&problem.rules[rule]) {
                    Form::Turnover => {
                        self.lines[TURNOVER * years + year] = Line::Rule { rule, rhs, unit }
                    }
                    Form::Risk => self.lines[RISK * years + year] = Line::Rule { rule, rhs, unit },
                    Form::Row(_) | Form::Cells(_) => {}
                }
            }
            let rows = self.rows(&rules);
            let Some((_, _, first)) = rows.first() else {
                continue;
            };
            let is_wide = first.cells.len() as f64 >= WIDE * problem.cells.len() as f64;
            match first.sector {
                Some(sector) if first.is_plain_sum() => {
                    let family = self.add_family(Line::Absent);
                    let sign = first.terms().next().map_or(0.0, |(_, sign)| sign);
                    self.sectors[sector].bands.push((family, sign));
                    for (year, rule, Row { rhs, .. }) in rows {
                        self.lines[family * years + year] = Line::Rule {
                            rule,
                            rhs,
                            unit: 1.0,
                        };
                    }
                }
                Some(sector) => within.push((Some(sector), rules)),
                None if is_wide && wide.len() < MOST_WIDE => wide.push((None, rules)),
                None => self.narrow.push(self.narrow_family(&rows)),
            }
        }
        let mut layered = Vec::new();
        for (sector, rules) in wide.into_iter().chain(within) {
            let family = self.add_family(Line::Absent);
            let sectors = match sector {
                Some(sector) => &mut self.sectors[sector..=sector],
                None => &mut self.sectors[..],
            };
            sectors
                .iter_mut()
                .for_each(|sector| sector.layers.push(family));
            layered.push((family, sectors[0].layers.len(), rules));
        }
        layered
    }

    fn narrow_family(&self, rows: &[(usize, usize, Row)]) -> Narrow {
        let (mut lines, mut terms) = (vec![Line::Absent; self.years], Vec::new());
        for &(year, rule, ref row) in rows {
            lines[year] = line(rule, row);
            let factor = lines[year].factor();
            let term = |(cell, value): (usize, f64)| Term {
                place: self.order.places[cell],
                year,
                entry: value * factor,
            };
            terms.extend(row.terms().map(term));
        }
        terms.sort_unstable_by_key(|term| (term.place, term.year));
        Narrow { lines, terms }
    }

    fn fill_layer(&mut self, family: usize, layer: usize, rules: &Family) {
        for (year, rule, row) in self.rows(rules) {
            self.lines[family * self.years + year] = line(rule, &row);
            let factor = self.lines[family * self.years + year].factor();
            for (cell, value) in row.terms() {
                let at = (self.order.places[cell] * self.layers + layer) * self.years + year;
                self.entries[at] = value * factor;
            }
        }
    }

    /// The spread gained in a step is charged on what is held after it, less what was before.
    fn fill_costs(&mut self) {
        let (problem, years, per_unit) = (self.problem, self.years, self.problem.scale.recip());
        let formulas: Vec<_> = problem
            .steps
            .iter()
            .filter_map(|step| step.separable())
            .collect();
        self.buying = formulas
            .iter()
            .map(|formula| formula.fixed * per_unit)
            .collect();
        self.growing = formulas
            .iter()
            .map(|formula| formula.sector_change * per_unit)
            .collect();
        let spreads = problem.cells.iter().zip(&problem.now);
        let spread_today = accurate_sum(spreads.map(|(cell, now)| cell.spread * now));
        self.constant = -formulas[0].spread * spread_today * per_unit;
        for year in 0..years {
            let spread =
                formulas[year].spread - formulas.get(year + 1).map_or(0.0, |next| next.spread);
            let costs = problem
                .holding_costs(year + 1)
                .into_iter()
                .zip(&problem.cells);
            for ((cost, cell), place) in costs.zip(&self.order.places) {
                self.entries[place * self.layers * years + year] =
                    (cost + spread * cell.spread) * per_unit;
            }
        }
    }
}

/// Scales a row by a power of two, so that its largest entry is about 1.
fn line(rule: usize, row: &Row) -> Line {
    let largest = row
        .terms()
        .fold(0.0, |most, (_, value)| value.abs().max(most));
    let unit = if largest > 1e-200 {
        largest.log2().floor().exp2()
    } else {
        1.0
    };
    Line::Rule {
        rule,
        rhs: row.rhs / unit,
        unit,
    }
}

/// A date's ranges, and those of its other rules that a plan within the ranges could break.
fn read_year(problem: &Problem, date: usize) -> (Ranges, Vec<usize>) {
    let (low, mut high) = problem.cell_range(date);
    let mut crossed = Vec::new();
    for (cell, (&low, high)) in low.iter().zip(&mut high).enumerate() {
        crossed.extend((low > *high + ROUNDING).then_some((cell, low - *high)));
        *high = high.max(low);
    }
    let mut implied_by = Vec::new();
    for index in problem.rules_at(date) {
        let rule = &problem.rules[index];
        if let Limit::GroupMax(_) = rule.limit
            && let Form::Row(row) = problem.form(rule)
            && row.is_plain_sum()
        {
            // Where the row itself is needed, a little room leaves it all of the price.
            let most = if row.cells.len() == 1 {
                row.rhs
            } else {
                1.01 * row.rhs + 1e-5
            };
            for &cell in row.cells {
                if low[cell] <= most && most < high[cell] {
                    implied_by.resize(low.len(), None);
                    (high[cell], implied_by[cell]) = (most, Some(index as u32));
                }
            }
        }
    }
    let can_break =
        |&index: &usize| match (problem.form(&problem.rules[index]), &problem.rules[index]) {
            (Form::Cells(_), _) => false,
            (_, rule) if rule.miss_cost == Some(0.0) => false,
            (Form::Row(row), _) if row.sector.is_none() => {
                let worst = |(cell, value): (usize, f64)| {
                    value * if value > 0.0 { high[cell] } else { low[cell] }
                };
                accurate_sum(row.terms().map(worst).map(|term| term.min(1e100))) > row.rhs
            }
            _ => true,
        };
    let breakable = problem.rules_at(date).filter(can_break).collect();
    let total = |ends: &[f64]| accurate_sum(ends.iter().map(|end| end.min(2.0)));
    let tightness = f64::from(total(&low) > 1.0 - 1e-9) - f64::from(total(&high) < 1.0 + 1e-9);
    (
        Ranges {
            low,
            high,
            implied_by,
            crossed,
            tightness,
        },
        breakable,
    )
}
