//! The `premium` command.

mod loss;

use std::time::Instant;

use frechet_prefs::{
    Ambiguity, Gaussian, ModelSet, ModelWeights, PowerPenalty, Premium, QuadraticLoss, Quantiles,
    RiskMeasure,
};
use nalgebra::{DMatrix, DVector};
use otrisk_report::{Axis, Chart, Format, Page, Series, Table, row};
use rayon::prelude::*;
use serde_json::json;

use super::models::{
    self, AMOUNT, Models, Source, charts, covariance_table, factors_table, failure, or_infinite,
    rows,
};
use crate::shell::{Context, Failure, Output};

/// Price a loss, with a loading for doubt about the models of its risk factors
///
/// The premium is the Frechet risk measure: the largest expected loss over all laws, each charged
/// 1 / (2 gamma) times the amount by which it fits the models worse than their barycenter does.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk premium --example\n  otrisk premium models.toml --gamma 0.1 --loss product:1,0:0,1"
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The aversion to doubt; 0 trusts the barycenter. It depends on the units of the loss and the factors
    #[arg(long, value_parser = models::number, allow_hyphen_values = true, required_unless_present = "example",
          default_value = "0.05", hide_default_value = true)]
    gamma: f64,
    /// The loss, from the factors z: linear:A for A.z; product:A:B for (A.z)(B.z), such as claim rate
    /// times claim size; or `quadratic:M[:B[:C]]` for z'Mz + B.z + C, with / between the rows of M
    #[arg(long, value_parser = loss::parse, required_unless_present = "example",
          default_value = "product:1,0:0,1", hide_default_value = true)]
    loss: QuadraticLoss,
    /// Raise the loss of fit in the penalty to this power, from 1 to 10
    #[arg(long, value_name = "POWER", default_value = "1", value_parser = models::penalty)]
    penalty_power: PowerPenalty,
}

/// The models by their means and covariances, and the measure that they give.
struct Factors {
    laws: Vec<Gaussian>,
    measure: RiskMeasure<'static>,
    /// False where a tail is too heavy for a variance, and 0 stands in for it under a linear loss.
    has_variance: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let ambiguity = Ambiguity::new(args.gamma)?;
    let models = args.source.read(include_str!("example.toml"), context)?;
    let start = Instant::now();
    let Factors {
        laws,
        measure,
        has_variance,
    } = factors(&models, &args.loss)?;
    let measure = measure.with_penalty(&args.penalty_power);
    let premium = measure
        .of_quadratic(&args.loss, ambiguity)
        .map_err(failure)?;
    let each = laws
        .iter()
        .map(|law| args.loss.expected(law))
        .collect::<Result<Vec<_>, _>>()?;
    let solve_seconds = start.elapsed().as_secs_f64();

    let (names, worst) = (models.names(), &premium.worst_model);
    let mut losses = Table::new("expected_losses", "The expected loss under each model")
        .headed("model", "Model", Format::Plain)
        .headed("expected_loss", "Expected loss", AMOUNT);
    losses.push(row![
        "Worst model at this gamma",
        premium.worst_expected_loss
    ]);
    losses.push(row!["Barycenter", premium.barycentric_value]);
    names
        .iter()
        .zip(&each)
        .for_each(|(name, loss)| losses.push(row![name, loss]));
    let [value, barycentric, loading] =
        [premium.value, premium.barycentric_value, premium.loading()].map(|x| AMOUNT.show(x));
    let lead = format!(
        "The premium is {value}: an expected loss of {barycentric}, and a loading of {loading} for doubt."
    );
    let mut page = Page::new("Premium under several models");
    page.lead(&lead);
    if context.writes_files() {
        page.chart(&gamma_chart(&measure, &args, &premium));
    }
    let json = json!({
        "value": premium.value,
        "barycentric_value": premium.barycentric_value,
        "loading": premium.loading(),
        "worst_model": {
            "mean": worst.mean().as_slice(),
            "covariance": has_variance.then(|| rows(worst.covariance())),
            "expected_loss": premium.worst_expected_loss,
        },
        "models": names,
        "model_values": each,
        "solve_seconds": solve_seconds,
    });
    let mut output = Output::new(json)
        .summary(lead)
        .summary(losses.head(20).to_text());
    if has_variance {
        let featured = [
            ("Barycenter", measure.barycenter().law()),
            ("Worst model", worst),
        ];
        let factors = factors_table(&featured);
        page.chart(&charts::scatter(&featured, &names, &laws))
            .table(&factors);
        output = output.summary(factors.head(20).to_text()).table(factors);
        output = output.table(covariance_table("The worst model's covariance", worst));
    }
    page.table(&losses);
    Ok(models.with_example(output.table(losses).page(page)))
}

fn factors(models: &Models, loss: &QuadraticLoss) -> Result<Factors, Failure> {
    let scatter = models.scatter()?;
    let dimension = scatter.as_ref().map_or(1, |laws| laws[0].dimension());
    if loss.dimension() != dimension {
        let problem = format!(
            "mixed dimensions: --loss has {}, but the models have {dimension}",
            loss.dimension()
        );
        return Err(Failure::input(problem));
    }
    match scatter {
        Some(laws) => {
            let measure = RiskMeasure::new(&laws, &models.weights).map_err(failure)?;
            Ok(Factors {
                laws,
                measure,
                has_variance: true,
            })
        }
        None => on_the_line(models, &models.line()?, loss),
    }
}

/// On the line the penalty is the distance from the barycenter, whatever the families, and a quadratic
/// loss moves it by a shift and a stretch. So only the barycenter's mean and variance matter.
fn on_the_line(
    models: &Models,
    blend: &ModelSet,
    loss: &QuadraticLoss,
) -> Result<Factors, Failure> {
    let mut has_variance = true;
    let mut moments = |law: &dyn Quantiles| -> Result<Option<Gaussian>, Failure> {
        let (mean, variance) = (or_infinite(law.mean())?, or_infinite(law.variance())?);
        has_variance &= variance.is_finite();
        if !mean.is_finite() || !(variance.is_finite() || loss.is_linear()) {
            return Ok(None);
        }
        let variance =
            DMatrix::from_element(1, 1, if variance.is_finite() { variance } else { 0.0 });
        Ok(Some(Gaussian::new(
            DVector::from_element(1, mean),
            &variance,
        )?))
    };
    const TOO_HEAVY: &str = "its tail is so heavy that the expected loss is infinite, at any gamma; \
                             `otrisk catbond` prices a layer of it";
    let mut laws = Vec::new();
    for (model, law) in models.list.iter().zip(blend.laws()) {
        laws.push(moments(law)?.ok_or_else(|| models.error(model, TOO_HEAVY))?);
    }
    let centre = moments(blend)?.ok_or_else(|| Failure::input(TOO_HEAVY).at("the barycenter"))?;
    let measure = RiskMeasure::new(&[centre], &ModelWeights::equal(1)?).map_err(failure)?;
    Ok(Factors {
        laws,
        measure,
        has_variance,
    })
}

fn gamma_chart(measure: &RiskMeasure, args: &Args, premium: &Premium) -> Chart {
    const STEPS: i32 = 16;
    let reach = if args.gamma > 0.0 {
        1.6 * args.gamma
    } else {
        0.1
    };
    let price = |step: i32| {
        let gamma = reach * f64::from(step) / f64::from(STEPS);
        Some((
            gamma,
            measure
                .of_quadratic(&args.loss, Ambiguity::new(gamma).ok()?)
                .ok()?
                .value,
        ))
    };
    let curve: Vec<(f64, f64)> = (0..=STEPS).into_par_iter().filter_map(price).collect();
    Chart::new(
        "The premium as doubt grows",
        Axis::new("Gamma"),
        Axis::new("Premium"),
    )
    .line(
        Series::new(
            "Barycenter",
            [0.0, reach].map(|gamma| (gamma, premium.barycentric_value)),
        )
        .solid(),
    )
    .line(Series::new("Frechet risk", curve).solid())
    .scatter(Series::new("This gamma", [(args.gamma, premium.value)]))
}
