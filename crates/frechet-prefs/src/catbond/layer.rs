//! A layer of cover, its losses, and the spread that they call for.

use ot_core::barycenter::Quantiles;

use crate::error::{Error, finite, not_negative, positive, require};

/// The part of a loss between the attachment and the attachment plus the limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layer {
    attachment: f64,
    limit: f64,
}

/// What a layer stands to lose under one law.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LayerLoss {
    /// EL: the expected loss, as a share of the limit.
    pub expected_loss: f64,
    /// PFL: the probability of a loss above the attachment.
    pub first_loss_probability: f64,
    /// CEL: the share of the limit lost on average when any is. It is 0 if none can be.
    pub conditional_expected_loss: f64,
    /// The probability of losing the whole limit.
    pub exhaustion_probability: f64,
}

impl Layer {
    /// Checks that the attachment is finite and the limit positive.
    pub fn new(attachment: f64, limit: f64) -> Result<Self, Error> {
        let top = finite("the attachment", attachment)? + positive("the limit", limit)?;
        let distinct = top.is_finite() && limit >= 1e-9 * attachment.abs();
        require(
            distinct,
            "the limit",
            limit,
            "at least a billionth of the attachment",
        )?;
        Ok(Self { attachment, limit })
    }

    /// The loss above which the layer pays.
    pub fn attachment(self) -> f64 {
        self.attachment
    }

    /// The most that it pays.
    pub fn limit(self) -> f64 {
        self.limit
    }

    /// The loss at which it is used up.
    pub fn top(self) -> f64 {
        self.attachment + self.limit
    }

    /// The layer's losses when the whole loss follows `law`.
    pub fn loss(self, law: &dyn Quantiles) -> Result<LayerLoss, Error> {
        let lost = |loss: f64| ((loss - self.attachment) / self.limit).clamp(0.0, 1.0);
        let first_loss_probability = law.level_of(self.attachment)?.above();
        let expected_loss = law
            .expect(&lost, &[self.attachment, self.top()])?
            .min(first_loss_probability);
        Ok(LayerLoss {
            expected_loss,
            first_loss_probability,
            conditional_expected_loss: expected_loss
                / first_loss_probability.max(f64::MIN_POSITIVE),
            exhaustion_probability: law.level_of(self.top().next_down())?.above(),
        })
    }
}

/// How the market turns a layer's losses into a yearly spread.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpreadModel(Formula);

#[derive(Debug, Clone, Copy, PartialEq)]
enum Formula {
    Linear { base: f64, multiple: f64 },
    Lane { scale: f64, alpha: f64, beta: f64 },
}

impl SpreadModel {
    /// `base + multiple EL`.
    pub fn linear(base: f64, multiple: f64) -> Result<Self, Error> {
        let base = not_negative("the base spread", base)?;
        Ok(Self(Formula::Linear {
            base,
            multiple: not_negative("the multiple", multiple)?,
        }))
    }

    /// Lane's `EL + scale PFL^alpha CEL^beta`.
    pub fn lane(scale: f64, alpha: f64, beta: f64) -> Result<Self, Error> {
        Ok(Self(Formula::Lane {
            scale: not_negative("Lane's scale", scale)?,
            alpha: positive("Lane's alpha", alpha)?,
            beta: positive("Lane's beta", beta)?,
        }))
    }

    /// The spread for these losses.
    pub fn spread(self, loss: &LayerLoss) -> f64 {
        match self.0 {
            Formula::Linear { base, multiple } => base + multiple * loss.expected_loss,
            Formula::Lane { scale, alpha, beta } => {
                let frequency = loss.first_loss_probability.powf(alpha);
                loss.expected_loss + scale * frequency * loss.conditional_expected_loss.powf(beta)
            }
        }
    }
}

/// Lane's model with scale 0.55, alpha 0.49 and beta 0.57.
impl Default for SpreadModel {
    fn default() -> Self {
        Self(Formula::Lane {
            scale: 0.55,
            alpha: 0.49,
            beta: 0.57,
        })
    }
}
