//! A column as numbers. The decimal mark is decided once for the whole column.

use rayon::prelude::*;

use super::{Column, Decimal, Table};
use crate::Error;
use crate::error::quoted;
use crate::keyword::keywords;
use crate::values::number::Number;

/// Records of the other columns that are searched for the file's decimal mark.
const EVIDENCE_RECORDS: usize = 200;

keywords! {
    /// How a rate with no percent sign is meant.
    Unit for "unit" {
        /// `0.02` is two percent.
        Fraction = "fraction",
        /// `2` is two percent.
        Percent = "percent",
    }
}

/// A column's values, each with the signs it was written with.
pub(crate) struct Numbers {
    written: Vec<Option<Number>>,
    decimal: Decimal,
}

impl Numbers {
    pub(crate) fn values(&self) -> impl Iterator<Item = Option<f64>> {
        self.written
            .iter()
            .map(|number| number.as_ref()?.value(self.decimal))
    }

    pub(crate) fn currency(&self, record: usize) -> Option<&'static str> {
        self.written[record]?.currency
    }

    fn position(&self, test: impl Fn(&Number) -> bool) -> Option<usize> {
        self.written
            .iter()
            .position(|number| number.as_ref().is_some_and(&test))
    }
}

impl Column<'_> {
    /// Every value as a finite number. A missing one is an error.
    pub fn numbers(&self) -> Result<Vec<f64>, Error> {
        self.required(self.optional_numbers()?, "a number")
    }

    /// Every value as a finite number, or `None` where it is missing.
    pub fn optional_numbers(&self) -> Result<Vec<Option<f64>>, Error> {
        let numbers = self.amounts()?;
        let first = numbers.position(|number| number.currency.is_some());
        if let Some(first) = first
            && let Some(other) =
                numbers.position(|n| n.currency.is_some() && n.currency != numbers.currency(first))
        {
            return Err(self.conflict([first, other], "their currency"));
        }
        Ok(numbers.values().collect())
    }

    /// Every value as a rate from 0 to 1, written as `0.02` or `2%`. A missing one is an error.
    pub fn fractions(&self) -> Result<Vec<f64>, Error> {
        self.required(self.optional_fractions(Ok(Unit::Fraction))?, "a rate")
    }

    /// Rates, in a unit that is given, or else the name of the setting that would give it.
    pub(crate) fn optional_fractions(
        &self,
        unit: Result<Unit, &'static str>,
    ) -> Result<Vec<Option<f64>>, Error> {
        let numbers = self.amounts()?;
        let per_unit = match unit.or_else(|setting| self.unit_by_name(&numbers, setting))? {
            Unit::Fraction => 1.0,
            Unit::Percent => 100.0,
        };
        let fraction = |(record, value): (usize, Option<f64>)| {
            let has_sign = numbers.written[record].is_some_and(|number| number.percent);
            match value.map(|value| if has_sign { value } else { value / per_unit }) {
                Some(rate) if !(0.0..=1.0).contains(&rate) => {
                    let text = self.text(record);
                    let or_set = unit
                        .err()
                        .map(|key| format!(", or set `{key}` to \"percent\""));
                    let or_set = or_set.unwrap_or_default();
                    let problem = format!(
                        "the value is {text}, expected 0 to 1. Write 2% as 0.02 or 2%{or_set}"
                    );
                    Err(self.error(record, problem))
                }
                rate => Ok(rate),
            }
        };
        numbers.values().enumerate().map(fraction).collect()
    }

    /// Under a name such as `PD (%)`, 0.5 may be a half or half a percent; 45 can only be 45%.
    fn unit_by_name(&self, numbers: &Numbers, setting: &'static str) -> Result<Unit, Error> {
        let name = self.name().to_lowercase();
        let says_percent = ["%", "percent", "pct"]
            .iter()
            .any(|word| name.contains(word));
        let bare_above = |least: f64| {
            numbers.position(|n| !n.percent && n.value(numbers.decimal).is_some_and(|v| v > least))
        };
        match bare_above(0.0).filter(|_| says_percent) {
            None => Ok(Unit::Fraction),
            Some(_) if bare_above(1.0).is_some() => Ok(Unit::Percent),
            Some(record) => {
                let problem = format!("{} may be a fraction or a percentage", self.text(record));
                Err(self
                    .place(record)
                    .ambiguous(problem, setting, "\"fraction\" or \"percent\""))
            }
        }
    }

    pub(super) fn numbers_or_infinity(&self) -> Result<Vec<f64>, Error> {
        self.required(self.parse_numbers()?.values().collect(), "a number")
    }

    /// Finite numbers, in whatever currencies.
    pub(crate) fn amounts(&self) -> Result<Numbers, Error> {
        let numbers = self.parse_numbers()?;
        if let Some(record) = numbers
            .values()
            .position(|v| v.is_some_and(f64::is_infinite))
        {
            return Err(self.missing(record, "a finite number"));
        }
        // Among 20% and 30%, a bare 25 has lost its sign.
        let size = |number: &Number| number.value(numbers.decimal).map_or(0.0, f64::abs);
        if let Some(signed) = numbers.position(|number| number.percent)
            && let Some(bare) = numbers.position(|number| !number.percent && size(number) > 1.0)
        {
            return Err(self.conflict([signed, bare], "having a percent sign"));
        }
        Ok(numbers)
    }

    fn parse_numbers(&self) -> Result<Numbers, Error> {
        let records = (0..self.table.len()).into_par_iter().with_min_len(4096);
        let written: Vec<_> = records.map(|record| self.field(record).number()).collect();
        let is_stray =
            |&record: &usize| written[record].is_none() && !self.field(record).is_missing();
        if let Some(record) = (0..written.len()).find(is_stray) {
            let text = quoted(self.text(record));
            let problem = match self.text(record).starts_with('#') {
                true => format!("{text} is a spreadsheet's error. Mend the formula and save again"),
                false => format!("{text} is not a number. Write it in digits, such as 1234.5"),
            };
            return Err(self.error(record, problem));
        }
        let mut numbers = Numbers {
            written,
            decimal: Decimal::Point,
        };
        numbers.decimal = self.decimal_mark(&numbers)?;
        Ok(numbers)
    }

    fn decimal_mark(&self, numbers: &Numbers) -> Result<Decimal, Error> {
        let proves = |mark| numbers.position(|number| number.proof() == Some(mark));
        match (proves(Decimal::Point), proves(Decimal::Comma)) {
            (Some(point), Some(comma)) => Err(self.conflict([point, comma], "their decimal mark")),
            (Some(_), None) => Ok(Decimal::Point),
            (None, Some(_)) => Ok(Decimal::Comma),
            (None, None) => {
                let Some(record) = numbers.position(Number::is_ambiguous) else {
                    return Ok(Decimal::Point);
                };
                let text = self.text(record);
                let mark = self
                    .table
                    .options
                    .decimal
                    .or_else(|| self.table.usual_decimal_mark(text));
                mark.ok_or_else(|| {
                    let problem = format!(
                        "the mark in {} may set off decimals or thousands, and no other value \
                         shows which",
                        quoted(text)
                    );
                    self.place(record)
                        .ambiguous(problem, "decimal", "\"point\" or \"comma\"")
                })
            }
        }
    }
}

impl Table {
    /// The mark that the rest of the file uses, if its separator does not speak against it.
    fn usual_decimal_mark(&self, doubtful: &str) -> Option<Decimal> {
        let is_proven = |mark| {
            let fields = self
                .columns()
                .flat_map(|column| column.fields().take(EVIDENCE_RECORDS));
            fields
                .filter_map(|field| field.number()?.proof())
                .any(|proof| proof == mark)
        };
        match (
            is_proven(Decimal::Point),
            is_proven(Decimal::Comma),
            self.separator,
        ) {
            (false, false, Some(b',')) if doubtful.contains('.') => Some(Decimal::Point),
            (true, false, separator) if separator != Some(b';') => Some(Decimal::Point),
            (false, true, separator) if separator != Some(b',') => Some(Decimal::Comma),
            _ => None,
        }
    }
}
