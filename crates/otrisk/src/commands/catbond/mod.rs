//! The `catbond` command.

mod report;

use std::time::Instant;

use frechet_prefs::{
    Bond, CashFlow, Consensus, Layer, LayerLoss, Level, Party, PowerPenalty, Quantiles, SpreadModel,
};

use super::models::{self, AMOUNT, Models, Source, failure};
use crate::shell::{Context, Failure, Output};

/// Price a catastrophe bond on the model that all its parties are most likely to accept
///
/// Each model is of one year's loss, and has a `rigidity` that says how firmly its party holds to it.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk catbond --example\n  otrisk catbond models.toml --attachment 200 --limit 100 --term 3 --risk-free 3%"
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The loss above which the bond pays out
    #[arg(long, value_name = "LOSS", value_parser = models::number, allow_hyphen_values = true,
          required_unless_present = "example", default_value = "250", hide_default_value = true)]
    attachment: f64,
    /// The most that it pays out, which is its principal
    #[arg(long, value_name = "AMOUNT", value_parser = models::number, allow_hyphen_values = true,
          required_unless_present = "example", default_value = "100", hide_default_value = true)]
    limit: f64,
    /// `lane[:G,ALPHA,BETA]` for EL + G PFL^ALPHA CEL^BETA (0.55, 0.49, 0.57), or `linear:C1,C2` for C1 + C2 EL
    #[arg(long, value_name = "MODEL", default_value = "lane", value_parser = parse_spread)]
    spread: SpreadModel,
    /// The bond's life, in whole years
    #[arg(long, value_name = "YEARS", default_value_t = 1)]
    term: u32,
    /// The yearly risk-free rate, which the coupon pays on top of the spread
    #[arg(long, value_name = "RATE", default_value = "0", value_parser = models::number, allow_hyphen_values = true)]
    risk_free: f64,
    /// The share of each coupon that is lost after a trigger [default: the conditional expected loss]
    #[arg(long, value_name = "SHARE", value_parser = models::number)]
    coupon_cut: Option<f64>,
    /// The share of the principal that is lost after a trigger [default: the conditional expected loss]
    #[arg(long, value_name = "SHARE", value_parser = models::number)]
    principal_cut: Option<f64>,
}

fn parse_spread(text: &str) -> Result<SpreadModel, String> {
    let (kind, figures) = match text.split_once(':') {
        Some((kind, figures)) => (kind, models::numbers(figures)?),
        None => (text, Vec::new()),
    };
    let model = match (kind.trim().to_lowercase().as_str(), &figures[..]) {
        ("lane", []) => Ok(SpreadModel::default()),
        ("lane", &[scale, alpha, beta]) => SpreadModel::lane(scale, alpha, beta),
        ("linear", &[base, multiple]) => SpreadModel::linear(base, multiple),
        _ => return Err("write lane, lane:0.55,0.49,0.57 or linear:0.02,1.5".into()),
    };
    model.map_err(|error| error.to_string())
}

/// Everything that is worked out about the bond.
struct Pricing {
    layer: Layer,
    consensus: Consensus,
    loss: LayerLoss,
    spread: f64,
    /// The losses and the spread under each model alone.
    each: Vec<(LayerLoss, f64)>,
    cash_flows: Vec<CashFlow>,
    price: f64,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let layer = Layer::new(args.attachment, args.limit)?;
    let models = args.source.read(include_str!("example.toml"), context)?;
    let start = Instant::now();
    let consensus = agree(&models, layer)?;
    let quote = |law: &dyn Quantiles| {
        layer
            .loss(law)
            .map(|loss| (loss, args.spread.spread(&loss)))
            .map_err(failure)
    };
    let (loss, spread) = quote(&consensus.models)?;
    let each = consensus
        .models
        .laws()
        .iter()
        .map(|law| quote(law))
        .collect::<Result<_, _>>()?;
    let cut = |given: Option<f64>| given.unwrap_or(loss.conditional_expected_loss);
    let bond = Bond::new(layer.limit(), args.term, args.risk_free, spread)?
        .with_cuts(cut(args.coupon_cut), cut(args.principal_cut))?;
    let (cash_flows, price) = (
        bond.cash_flows(loss.first_loss_probability)?,
        bond.price(loss.first_loss_probability)?,
    );
    let pricing = Pricing {
        layer,
        consensus,
        loss,
        spread,
        each,
        cash_flows,
        price,
    };
    let solve_seconds = start.elapsed().as_secs_f64();
    warn(&models, &pricing, context);
    Ok(models.with_example(report::output(&models.names(), &pricing, solve_seconds)))
}

fn agree(models: &Models, layer: Layer) -> Result<Consensus, Failure> {
    let blend = models.line()?;
    let penalties = models
        .list
        .iter()
        .map(|model| PowerPenalty::new(model.rigidity_power.unwrap_or(1.0)));
    let penalties = penalties.collect::<Result<Vec<_>, _>>()?;
    let mut parties = Vec::new();
    for ((model, law), penalty) in models.list.iter().zip(blend.laws()).zip(&penalties) {
        let missing = "the key `rigidity` is missing; its party accepts a proposal at distance d with probability exp(-rigidity * d^2)";
        parties.push(Party::new(
            law,
            model.rigidity.ok_or_else(|| models.error(model, missing))?,
            penalty,
        )?);
    }
    if models.list.iter().all(|model| model.rigidity == Some(0.0)) {
        return Err(models.error(
            &models.list[0],
            "every rigidity is 0, so any proposal would do; make one positive",
        ));
    }
    Consensus::new(&parties, layer).map_err(failure)
}

fn warn(models: &Models, pricing: &Pricing, context: &Context) {
    /// Below this, a rigidity is more likely to be in the wrong units than meant.
    const HOPELESS: f64 = 1e-6;
    let Pricing {
        layer,
        consensus,
        loss,
        ..
    } = pricing;
    if models.list[0].weight.is_some() {
        context.warn(
            "the models' `weight` is not used: the consensus weights come from the rigidities",
        );
    }
    if consensus.capped {
        context.warn(format!(
            "a shape of 1/2 or more makes the distance between models infinite, so it is measured on the loss capped at {}, the top of the layer",
            AMOUNT.show(layer.top())
        ));
    }
    if consensus.agreement_probability < HOPELESS {
        context.warn("agreement is all but impossible; check the rigidities, which are per squared unit of the loss");
    }
    if loss.first_loss_probability == 0.0 {
        context.warn("the consensus never reaches the attachment; check that it is in the models' units, and look at their tails");
    } else if loss.first_loss_probability > 0.5 {
        context.warn("the bond is triggered in most years; check that the attachment is in the models' units");
    }
    let level = |above: f64| {
        Level::exceeded(above).unwrap_or(if above > 0.5 {
            Level::BOTTOM
        } else {
            Level::TOP
        })
    };
    let (lowest, highest) = (
        level(loss.first_loss_probability),
        level(loss.exhaustion_probability),
    );
    models.warn_beyond_tables("the layer's losses rest", lowest, highest, context);
}
