//! What a command hands back, and the files made from it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use otrisk_report::{Page, Table};
use serde::Serialize;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::{Context, Failure, Status, folder, terminal};

/// A command's results, in each form that may be asked for.
#[derive(Debug, Default)]
pub struct Output {
    json: Map<String, Value>,
    summary: String,
    tables: Vec<Table>,
    page: Option<Page>,
    files: Vec<(String, Vec<u8>)>,
}

impl Output {
    /// Starts from the JSON keys: a struct or a `json!({..})`. A number that is not finite becomes
    /// `null`. The shell adds `status`, `message`, `warnings`, `command` and `files`.
    pub fn new(json: impl Serialize) -> Self {
        let Ok(Value::Object(json)) = serde_json::to_value(json) else {
            panic!("a command's results are a JSON object");
        };
        Self {
            json,
            ..Self::default()
        }
    }

    /// Adds a paragraph to what a person sees. A table's `to_text` makes one.
    pub fn summary(mut self, paragraph: impl AsRef<str>) -> Self {
        if !self.summary.is_empty() {
            self.summary += "\n\n";
        }
        self.summary += paragraph.as_ref().trim_end();
        self
    }

    /// Adds a table, written as `NAME.csv`.
    pub fn table(mut self, table: Table) -> Self {
        self.tables.push(table);
        self
    }

    /// Sets `report.html`. The shell ends it with the warnings and the inputs' hashes. Without a
    /// page, the report is made from the tables.
    pub fn page(mut self, page: Page) -> Self {
        self.page = Some(page);
        self
    }

    /// Adds any other file for the `--out` folder.
    pub fn file(mut self, name: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        self.files.push((name.into(), contents.into()));
        self
    }
}

/// An output or a failure, in the one shape that is printed and saved.
pub struct Outcome {
    pub status: Status,
    pub message: Option<String>,
    output: Option<Output>,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            status: Status::Solved,
            message: None,
            output: Some(output),
        }
    }
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Self {
        Self {
            status: failure.status,
            message: Some(failure.message),
            output: failure.output.map(|output| *output),
        }
    }
}

impl Outcome {
    pub fn summary(&self) -> &str {
        self.output.as_ref().map_or("", |output| &output.summary)
    }

    pub fn json(&self) -> String {
        let mut object = Map::new();
        object.insert("status".into(), self.status.name().into());
        if let Some(message) = &self.message {
            object.insert("message".into(), message.as_str().into());
        }
        for (key, value) in self.output.iter().flat_map(|output| &output.json) {
            object.entry(key).or_insert_with(|| value.clone());
        }
        format!("{:#}\n", Value::Object(object))
    }

    /// Completes the JSON, and writes the `--out` folder if there is one and anything to put in it.
    pub fn save(&mut self, command: &str, context: &Context) -> Result<(), Failure> {
        let Some(output) = &mut self.output else {
            if let Some(out) = context
                .out()
                .filter(|out| out.join(folder::RESULT).exists())
            {
                terminal::note(&format!(
                    "note: {} still holds the results of an earlier run",
                    out.display()
                ));
            }
            return Ok(());
        };
        output.json.insert("command".into(), command.into());
        output
            .json
            .entry("warnings")
            .or_insert_with(|| json!(*context.warnings()));
        let Some(out) = context.out() else {
            return Ok(());
        };
        let report = report(output, command, self.message.as_deref(), context);
        let mut files = vec![("report.html".to_owned(), report.into_bytes())];
        files.extend(
            output
                .tables
                .iter()
                .map(|table| (format!("{}.csv", table.name()), csv_file(table))),
        );
        files.append(&mut output.files);
        let mut names: Vec<_> = files.iter().map(|(name, _)| name.as_str()).collect();
        names.push(folder::RESULT);
        output.json.insert("files".into(), json!(names));
        let written = format!("Wrote {} in {}", names.join(", "), out.display());
        files.push((folder::RESULT.into(), self.json().into_bytes()));
        folder::replace(out, command, &files, &context.inputs())?;
        self.output = self.output.take().map(|output| output.summary(written));
        Ok(())
    }
}

/// Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better without.
fn csv_file(table: &Table) -> Vec<u8> {
    let text = table.to_csv();
    let mark = if text.is_ascii() { "" } else { "\u{feff}" };
    format!("{mark}{text}").into_bytes()
}

fn report(output: &mut Output, command: &str, failure: Option<&str>, context: &Context) -> String {
    let mut page = output.page.take().unwrap_or_else(|| {
        let mut page = Page::new(format!("otrisk {command}"));
        if let Some(message) = failure {
            page.warning(message);
        }
        page.lead(output.summary.lines().next().unwrap_or_default());
        for table in &output.tables {
            page.table(table);
        }
        page
    });
    let warnings = context.warnings();
    if !warnings.is_empty() {
        page.section("Warnings");
    }
    for warning in warnings.iter() {
        page.warning(warning);
    }
    page.section("Inputs");
    for path in context.inputs().iter() {
        let hash = sha256(path).map_or_else(
            |error| format!("not hashed: {error}"),
            |hash| format!("SHA-256 {hash}"),
        );
        page.fact(path.display().to_string(), hash);
    }
    let arguments: Vec<_> = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    page.fact("Command", format!("otrisk {}", arguments.join(" ")));
    page.fact("Version", env!("CARGO_PKG_VERSION"));
    page.to_html()
}

fn sha256(path: &Path) -> io::Result<String> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("a stream can be read only once"));
    }
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => {
                return Ok(hasher
                    .finalize()
                    .iter()
                    .map(|byte| format!("{byte:02x}"))
                    .collect());
            }
            length => hasher.update(&buffer[..length]),
        }
    }
}
