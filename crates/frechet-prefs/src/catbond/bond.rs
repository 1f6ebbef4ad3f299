//! A CAT bond's cash flows and price.

use crate::error::{Error, finite, in_range, positive, require, share};

const MAX_YEARS: u32 = 100;

/// A bond that pays a coupon at the end of each year and its principal at the end of the last.
///
/// Each year triggers it with the same probability, independently. From the first trigger on, the
/// coupons and the principal are cut by fixed shares.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bond {
    principal: f64,
    years: u32,
    risk_free_rate: f64,
    spread: f64,
    coupon_cut: f64,
    principal_cut: f64,
}

/// What a bond pays at the end of one year.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CashFlow {
    /// The year, from 1.
    pub year: u32,
    /// The payment if there has been no trigger.
    pub promised: f64,
    /// The payment if there has been one.
    pub after_trigger: f64,
    /// The probability of a trigger in this year or before.
    pub trigger_probability: f64,
    /// The expected payment.
    pub expected: f64,
    /// That, discounted at the risk-free rate.
    pub present_value: f64,
}

impl Bond {
    /// A bond of 1 to 100 years with the coupon `risk_free_rate + spread`, compounded yearly, which
    /// loses everything at a trigger.
    pub fn new(
        principal: f64,
        years: u32,
        risk_free_rate: f64,
        spread: f64,
    ) -> Result<Self, Error> {
        require(
            (1..=MAX_YEARS).contains(&years),
            "the term",
            years.into(),
            "1 to 100 years",
        )?;
        let (plausible, expected) = (
            risk_free_rate.abs() < 1.0,
            "between -1 and 1 (write 3% as 0.03)",
        );
        Ok(Self {
            principal: positive("the principal", principal)?,
            years,
            risk_free_rate: require(plausible, "the risk-free rate", risk_free_rate, expected)?,
            spread: finite("the spread", spread)?,
            coupon_cut: 1.0,
            principal_cut: 1.0,
        })
    }

    /// The same bond, losing these shares of its coupons and of its principal at a trigger.
    pub fn with_cuts(self, coupon: f64, principal: f64) -> Result<Self, Error> {
        let coupon_cut = share("the coupon cut", coupon)?;
        Ok(Self {
            coupon_cut,
            principal_cut: share("the principal cut", principal)?,
            ..self
        })
    }

    /// Each year's payment, given the yearly probability of a trigger.
    pub fn cash_flows(&self, first_loss_probability: f64) -> Result<Vec<CashFlow>, Error> {
        let log_calm = (-share("the first-loss probability", first_loss_probability)?).ln_1p();
        let coupon = self.principal * (self.risk_free_rate + self.spread);
        let flow = |year: u32| {
            let repaid = if year == self.years {
                self.principal
            } else {
                0.0
            };
            let (promised, cut) = (
                coupon + repaid,
                coupon * self.coupon_cut + repaid * self.principal_cut,
            );
            let trigger_probability = -(f64::from(year) * log_calm).exp_m1();
            let expected = promised - trigger_probability * cut;
            let present_value = expected / (1.0 + self.risk_free_rate).powf(year.into());
            in_range("a cash flow", present_value)?;
            Ok(CashFlow {
                year,
                promised,
                after_trigger: promised - cut,
                trigger_probability,
                expected,
                present_value,
            })
        };
        (1..=self.years).map(flow).collect()
    }

    /// The expected payments' present value. It is above the principal by the worth of that part of
    /// the spread which pays for bearing risk, not for expected losses.
    pub fn price(&self, first_loss_probability: f64) -> Result<f64, Error> {
        let flows = self.cash_flows(first_loss_probability)?;
        Ok(flows.iter().map(|flow| flow.present_value).sum())
    }
}
