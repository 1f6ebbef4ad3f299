//! The `utility` command.

mod views;

use std::sync::Arc;
use std::time::Instant;

use frechet_prefs::{
    Cara, Crra, FrechetUtility, ModelSet, PowerPenalty, REFUSED_MASS, Utility, Valuation,
    WARNING_MASS, Worth,
};
use otrisk_report::{Format, Page, Table, row};
use serde_json::json;

use super::models::{self, AMOUNT, Models, Source, failure};
use crate::shell::{Context, Failure, Output};
use views::{theta_chart, worst_case_chart, worst_case_table};

/// Certainty equivalents that differ by less than this share differ by rounding.
const ROUNDING: f64 = 1e-9;

type Chosen = Arc<dyn Utility + Send>;

/// Value an uncertain payoff when its models are themselves in doubt
///
/// The Frechet utility is the least expected utility over all laws, each charged theta / 2 times its
/// squared distance from the models' barycenter.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk utility --example\n  otrisk utility models.toml --utility cara:0.5 --theta 10"
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// cara:AVERSION (per unit of the payoff) or crra:AVERSION (for payoffs that are never negative)
    #[arg(long, value_name = "KIND:AVERSION", value_parser = parse_utility, required_unless_present = "example",
          default_value = "crra:2", hide_default_value = true)]
    utility: Chosen,
    /// The trust in the barycenter: the larger, the less doubt. It depends on the payoff's units
    #[arg(long, value_parser = models::number, allow_hyphen_values = true, required_unless_present = "example",
          default_value = "100", hide_default_value = true)]
    theta: f64,
    /// Raise the squared distance in the penalty to this power, from 1 to 10
    #[arg(long, value_name = "POWER", default_value = "1", value_parser = models::penalty)]
    penalty_power: PowerPenalty,
    /// The k of the Hansen-Sargent utility shown for comparison [default: to match theta]
    #[arg(long, value_name = "K", value_parser = models::number)]
    entropy_aversion: Option<f64>,
}

fn parse_utility(text: &str) -> Result<Chosen, String> {
    const FORM: &str = "write cara:AVERSION or crra:AVERSION, such as crra:2";
    let (kind, aversion) = text.split_once(':').ok_or(FORM)?;
    let aversion = models::number(aversion)?;
    let chosen = match kind.trim().to_lowercase().as_str() {
        "cara" => Cara::new(aversion).map(|utility| Arc::new(utility) as Chosen),
        "crra" => Crra::new(aversion).map(|utility| Arc::new(utility) as Chosen),
        _ => return Err(FORM.into()),
    };
    chosen.map_err(|error| error.to_string())
}

impl Args {
    fn preferences(&self, theta: f64) -> Result<FrechetUtility<'_>, frechet_prefs::Error> {
        Ok(FrechetUtility::new(&*self.utility, theta)?.with_penalty(&self.penalty_power))
    }
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let preferences = args.preferences(args.theta)?;
    let models = args.source.read(include_str!("example.toml"), context)?;
    let blend = models.line()?;
    let counted = admitted(&args, &models, &blend)?;

    let start = Instant::now();
    let valuation = preferences.evaluate(&blend).map_err(failure)?;
    let each = counted
        .iter()
        .map(|&index| valuation.under(&blend.laws()[index]));
    let each = each.collect::<Result<Vec<_>, _>>().map_err(failure)?;
    let laws: Vec<_> = counted
        .iter()
        .map(|&index| blend.laws()[index].clone())
        .collect();
    let worst_model = valuation.gilboa_schmeidler(&laws).map_err(failure)?;
    let k = args
        .entropy_aversion
        .unwrap_or(valuation.matching_entropy_aversion());
    let entropic = match valuation.hansen_sargent(k) {
        Err(error @ frechet_prefs::Error::Parameter { .. }) if args.entropy_aversion.is_some() => return Err(error.into()),
        other => other.map_err(|error| context.warn(format!("the Hansen-Sargent comparison is left out: {error}; try a smaller --entropy-aversion"))).ok(),
    };
    let least_theta = preferences
        .least_theta(&blend, REFUSED_MASS)
        .map_err(failure)?;
    // The expansion's terms can be infinite where the utility itself is not.
    let expansion = (args.penalty_power == PowerPenalty::LINEAR)
        .then(|| preferences.expansion(&blend).ok())
        .flatten();
    let solve_seconds = start.elapsed().as_secs_f64();
    warn(&valuation, &preferences, &blend, context)?;

    let (frechet, barycentric) = (valuation.frechet(), valuation.barycentric());
    let names: Vec<&str> = counted
        .iter()
        .map(|&index| models.list[index].name.as_str())
        .collect();
    let mut table = Table::new("utilities", "The payoff's worth, by each criterion")
        .headed("criterion", "Criterion", Format::Plain)
        .headed("utility", "Utility", Format::Significant(6))
        .headed(
            "certainty_equivalent",
            "Certainty equivalent",
            Format::Significant(6),
        );
    let criteria = [
        ("Frechet", frechet),
        ("Barycenter, with no doubt", barycentric),
        ("Gilboa-Schmeidler (the worst model)", worst_model),
    ];
    let criteria = criteria
        .into_iter()
        .chain(entropic.map(|worth| ("Hansen-Sargent (entropy)", worth)));
    for (name, worth) in criteria.chain(names.iter().copied().zip(each.iter().copied())) {
        table.push(row![name, worth.utility, worth.certainty_equivalent]);
    }
    let lead = format!(
        "The payoff is worth a sure {}, against {} if the barycenter is trusted.",
        AMOUNT.show(frechet.certainty_equivalent),
        AMOUNT.show(barycentric.certainty_equivalent)
    );
    let facts = [
        (
            "Marginal utility",
            AMOUNT.show(valuation.marginal_utility()),
        ),
        (
            "Distance to the worst case",
            AMOUNT.show(valuation.worst_case_distance()),
        ),
        (
            "Unresolved mass",
            Format::Scientific.show(valuation.unresolved_mass()),
        ),
        ("Least workable theta", AMOUNT.show(least_theta)),
        ("Hansen-Sargent k", AMOUNT.show(k)),
    ];
    let mut page = Page::new("Frechet utility");
    page.lead(&lead);
    if context.writes_files() {
        page.chart(&worst_case_chart(&valuation, &blend));
        page.chart(&theta_chart(&args, &valuation, &blend, least_theta));
    }
    page.table(&table);
    for (label, value) in &facts {
        page.fact(label, value);
    }
    let rival = |worth: Worth| json!({ "utility": worth.utility, "certainty_equivalent": worth.certainty_equivalent });
    let json = json!({
        "utility": frechet.utility,
        "barycentric_utility": barycentric.utility,
        "marginal_utility": valuation.marginal_utility(),
        "certainty_equivalent": frechet.certainty_equivalent,
        "barycentric_certainty_equivalent": barycentric.certainty_equivalent,
        "unresolved_mass": valuation.unresolved_mass(),
        "least_theta": least_theta,
        "worst_case_distance": valuation.worst_case_distance(),
        "expansion": expansion.map(|near| json!({ "utility": near.utility, "marginal_utility": near.marginal_utility })),
        "gilboa_schmeidler": rival(worst_model),
        "hansen_sargent": entropic.map(rival),
        "entropy_aversion": k,
        "models": names,
        "model_utilities": each.iter().map(|worth| worth.utility).collect::<Vec<_>>(),
        "solve_seconds": solve_seconds,
    });
    let facts = facts
        .map(|(label, value)| format!("{label}: {value}"))
        .join("\n");
    let output = Output::new(json)
        .summary(lead)
        .summary(table.head(20).to_text())
        .summary(facts);
    Ok(models.with_example(
        output
            .table(table)
            .table(worst_case_table(&valuation, &blend))
            .page(page),
    ))
}

/// The positions of the models that have any weight, each of which must suit the utility.
fn admitted(args: &Args, models: &Models, blend: &ModelSet) -> Result<Vec<usize>, Failure> {
    let counted = (0..models.list.len()).filter(|&index| blend.weights()[index] > 0.0);
    let admit = |index: usize| match args.utility.admits(&blend.laws()[index]) {
        Ok(()) => Ok(index),
        Err(error) => Err(models.error(&models.list[index], error)),
    };
    counted.map(admit).collect()
}

fn warn(
    valuation: &Valuation,
    preferences: &FrechetUtility,
    blend: &ModelSet,
    context: &Context,
) -> Result<(), Failure> {
    if valuation.unresolved_mass() > WARNING_MASS {
        let enough = preferences
            .least_theta(blend, WARNING_MASS)
            .map_err(failure)?;
        let remedy = match enough.is_finite() {
            true => format!("a theta above {} avoids this", AMOUNT.show(enough)),
            false => "no theta avoids this".to_owned(),
        };
        context.warn(format!(
            "the unresolved mass is {}: those outcomes have no worst case, and are held at {}; {remedy}",
            Format::Scientific.show(valuation.unresolved_mass()),
            AMOUNT.show(valuation.worst_case().critical_outcome()),
        ));
    }
    let [frechet, barycentric] =
        [valuation.frechet(), valuation.barycentric()].map(|worth| worth.certainty_equivalent);
    if frechet - barycentric > ROUNDING * frechet.abs() {
        context.warn(
            "the barycentric utility is below the Frechet utility, or minus infinity: it is ruled by rare \
             outcomes under the floor that worst cases keep to, and the Frechet utility understates them",
        );
    }
    Ok(())
}
