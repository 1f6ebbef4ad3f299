use crate::error::{Error, require};

/// A calendar date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day {
    year: i16,
    month: u8,
    day: u8,
}

impl Day {
    /// Months and days count from 1.
    pub fn new(year: i16, month: u8, day: u8) -> Result<Self, Error> {
        require(
            (1..=12).contains(&month),
            "the month",
            month.into(),
            "1 to 12",
        )?;
        require((1..=31).contains(&day), "the day", day.into(), "1 to 31")?;
        Ok(Self { year, month, day })
    }

    pub(super) fn day_of_month(self) -> u8 {
        self.day
    }

    /// Months since the start of year 0.
    pub(super) fn month_number(self) -> i32 {
        12 * i32::from(self.year) + i32::from(self.month) - 1
    }

    /// Quarters since the start of year 0.
    pub(super) fn quarter(self) -> i32 {
        self.month_number().div_euclid(3)
    }

    /// The days left in the quarter, if this is its last month.
    pub(super) fn days_left_in_quarter(self) -> Option<u8> {
        match self.month {
            3 | 12 => Some(31 - self.day),
            6 | 9 => Some(30_u8.saturating_sub(self.day)),
            _ => None,
        }
    }
}

impl std::fmt::Display for Day {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}
