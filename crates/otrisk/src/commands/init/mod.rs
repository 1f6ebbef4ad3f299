//! The `init` command: a folder to start from.

mod draft;
mod folder;
mod guess;
mod outline;
mod trial;

use std::path::{Path, PathBuf};

use otrisk_report::{Format, Table, row};
use portfolio_data::Header;
use serde_json::{Map, Value, json};

use crate::example::Example;
use crate::shell::{Context, Failure, Output, TableArgs};
use guess::{Guesses, Role};
use trial::Trial;

const SCENARIO: &str = "scenario.toml";

/// Write a scenario to start from: an example, or a draft for your own loan book
///
/// No existing file is ever replaced.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  otrisk init my-plan --book loans.xlsx")]
pub struct Args {
    /// The folder to write to; it is made if it does not exist
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Draft a scenario for this loan book, by guessing its columns
    #[arg(long, value_name = "FILE", conflicts_with = "example")]
    book: Option<PathBuf>,
    /// The example to write, with its made-up data
    #[arg(long, value_name = "NAME", value_enum, num_args = 0..=1, default_value_t, default_missing_value = "bank")]
    example: Example,
    #[command(flatten)]
    reading: TableArgs,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    match &args.book {
        Some(book) => draft_for(book, &args, context),
        None => write_example(args.example, &args.folder),
    }
}

fn write_example(example: Example, folder: &Path) -> Result<Output, Failure> {
    let written = folder::write_new(folder, &example.files())?;
    let scenario = folder.join(SCENARIO).display().to_string();
    let json = json!({ "scenario": scenario, "written": written, "ready": true });
    Ok(Output::new(json)
        .summary(format!(
            "Wrote {scenario} and its data, all of which is made up."
        ))
        .summary(next_step(folder)))
}

fn draft_for(book: &Path, args: &Args, context: &Context) -> Result<Output, Failure> {
    let table = args.reading.open(book, Header::Auto, &[], context)?;
    if !table.has_header() {
        return Err(table
            .error("the columns have no names. Add a first row that names them")
            .into());
    }
    let mut guesses = Guesses::new(&table);
    let trial = Trial::run(&table, &mut guesses);
    for note in &trial.notes {
        context.warn(note);
    }
    let file = folder::path_from(&args.folder, book)?;
    let text = draft::scenario(&file, table.options(), &guesses, &trial);
    let written = folder::write_new(&args.folder, &[(SCENARIO.into(), text.into_bytes())])?;

    let scenario = args.folder.join(SCENARIO).display().to_string();
    let columns: Map<String, Value> = guesses
        .all()
        .map(|(role, column)| (role.key().into(), column.name().into()))
        .collect();
    let output = Output::new(json!({
        "scenario": scenario,
        "written": written,
        "ready": trial.missing.is_empty(),
        "rows": table.len(),
        "columns": columns,
        "assumed": trial.assumed,
        "missing": trial.missing,
    }))
    .summary(format!(
        "Read {} rows of {} and drafted {scenario}.",
        table.len(),
        table.name()
    ))
    .summary(guess_table(&guesses).to_text())
    .summary(bulleted("Check these in the draft:", &trial.assumed));
    Ok(output.summary(match trial.missing.is_empty() {
        true => next_step(&args.folder),
        false => bulleted("It will not run until these are settled:", &trial.missing),
    }))
}

fn guess_table(guesses: &Guesses<'_>) -> Table {
    let mut table = Table::new("guesses", "Guessed columns")
        .column("key", Format::Plain)
        .column("column", Format::Plain)
        .column("first value", Format::Plain);
    for role in Role::ALL {
        let (name, first) = guesses
            .get(role)
            .map_or(("(none)", ""), |c| (c.name(), c.text(0)));
        let first: String = first.chars().take(30).collect();
        table.push(row![role.key(), name, first]);
    }
    table
}

fn bulleted(heading: &str, items: &[String]) -> String {
    items
        .iter()
        .fold(heading.to_owned(), |text, item| format!("{text}\n- {item}"))
}

fn next_step(folder: &Path) -> String {
    let word = |name| {
        let path = folder.join(name).display().to_string();
        let is_plain = path
            .chars()
            .all(|c| c.is_alphanumeric() || "/\\._-:".contains(c));
        if is_plain {
            path
        } else {
            format!("\"{path}\"")
        }
    };
    format!(
        "Next: otrisk plan {} --out {}",
        word(SCENARIO),
        word("plan")
    )
}
