//! The `blend` command.

mod line;
mod scatter;

use std::path::Path;

use frechet_prefs::Level;
use otrisk_report::{Table, row};

use super::models::{self, AMOUNT, Filter, Models, SHARE, Source};
use crate::shell::{Context, Failure, Output, TableArgs};

const USUAL_LEVELS: [f64; 7] = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

/// Blend several models of one risk into their Wasserstein barycenter
///
/// MODELS is a TOML file of models, or a forecast hub's table of quantiles. The barycenter is shown
/// beside each model and beside their plain mixture.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk blend --example\n  otrisk blend models.toml --levels 0.5,0.99,0.995 --out blended"
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The levels of the quantiles to show [default: 0.01,0.05,0.25,0.5,0.75,0.95,0.99]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = models::number, allow_hyphen_values = true)]
    levels: Vec<f64>,
    /// Keep only these rows of a forecast hub's table; may be repeated
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Filter>,
    #[command(flatten)]
    reading: TableArgs,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let levels = if args.levels.is_empty() {
        &USUAL_LEVELS
    } else {
        &args.levels[..]
    };
    let levels = levels
        .iter()
        .map(|&level| Level::new(level))
        .collect::<Result<Vec<_>, _>>();
    let levels = levels.map_err(|error| Failure::input(error).at("--levels"))?;
    let models = match args.source.models.as_deref().filter(|path| is_table(path)) {
        Some(path) => models::read_hub(path, &args.reading, &args.filters, context)?,
        None if args.filters.is_empty() => {
            args.source.read(include_str!("example.toml"), context)?
        }
        None => {
            return Err(Failure::input(
                "--where is for a forecast hub's table, not a TOML file",
            ));
        }
    };
    let output = match models.scatter()? {
        Some(laws) if args.levels.is_empty() => scatter::blend(&models, &laws)?,
        Some(laws) if laws[0].dimension() > 1 => {
            context.warn("--levels is not used: a law in several dimensions has no quantiles");
            scatter::blend(&models, &laws)?
        }
        _ => line::blend(&models, &levels, context)?,
    };
    Ok(models.with_example(output))
}

/// Editors may add `.txt` to a name that ends in `.toml`.
fn is_table(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    name.contains('.') && !name.ends_with(".toml") && !name.ends_with(".toml.txt")
}

fn models_table(models: &Models, distances: &[f64]) -> Table {
    let mut table = Table::new("models", "The models")
        .headed("model", "Model", AMOUNT)
        .headed("weight", "Weight", SHARE)
        .headed("distance", "Distance from the barycenter", AMOUNT);
    for ((name, weight), distance) in models
        .names()
        .iter()
        .zip(models.weights.shares().iter())
        .zip(distances)
    {
        table.push(row![name, weight, distance]);
    }
    table
}
