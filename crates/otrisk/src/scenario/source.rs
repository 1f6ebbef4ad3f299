//! A scenario file and the files that it names, on disk or embedded in the binary.

use std::cell::Cell;
use std::fmt::Display;
use std::path::Path;
use std::time::{Duration, Instant};

use portfolio_data::{Note, ReadOptions, Table};
use serde::Deserialize;

use super::typed::ScenarioFile;
use super::values::Range;
use crate::shell::{Context, Failure, TomlFile};

/// The only format so far.
const FORMAT: i64 = 1;
const EMBEDDED_SCENARIO: &str = "scenario.toml";

/// Files by name, with their contents.
pub type Embedded<'a> = [(&'a str, &'a [u8])];

pub struct Source<'a> {
    file: TomlFile,
    embedded: Option<&'a Embedded<'a>>,
    pub context: &'a Context,
    compute_time: Cell<Duration>,
}

impl<'a> Source<'a> {
    pub fn on_disk(path: &Path, context: &'a Context) -> Result<Self, Failure> {
        Ok(Self::new(TomlFile::read(path, context)?, None, context))
    }

    pub fn embedded(files: &'a Embedded<'a>, context: &'a Context) -> Result<Self, Failure> {
        let bytes = contents(files, EMBEDDED_SCENARIO)?;
        let file = TomlFile::from_bytes(Path::new(EMBEDDED_SCENARIO), bytes)?;
        Ok(Self::new(file, Some(files), context))
    }

    fn new(file: TomlFile, embedded: Option<&'a Embedded<'a>>, context: &'a Context) -> Self {
        Self {
            file,
            embedded,
            context,
            compute_time: Cell::default(),
        }
    }

    /// The keys. The format is checked first, since a later one may have keys unknown here.
    pub fn parse(&self) -> Result<ScenarioFile, Failure> {
        #[derive(Deserialize)]
        struct Version {
            format: Option<i64>,
        }
        match self.file.parse::<Version>()?.format {
            Some(format) if format != FORMAT => Err(self.error(
                "format",
                format!("format is {format}, and this otrisk reads format {FORMAT}; correct it, or install a newer otrisk"),
            )),
            _ => self.file.parse(),
        }
    }

    /// Opens the table that a key names.
    pub fn table(&self, key: &str, written: &str, options: &ReadOptions) -> Result<Table, Failure> {
        if let Some(files) = self.embedded {
            return Ok(Table::from_bytes(
                written,
                contents(files, written)?,
                options,
            )?);
        }
        let path = self.file.resolve(written);
        if written.trim().is_empty() || matches!(path.try_exists(), Ok(false)) {
            let (path, remedy) = (path.display(), "a path is relative to the scenario file");
            return Err(self.error(
                key,
                format!("there is no file {path}; check its name ({remedy})"),
            ));
        }
        Ok(Table::open(self.context.input(&path), options)?)
    }

    /// The folder that the scenario's paths start from.
    pub fn folder(&self) -> &Path {
        self.file.path().parent().unwrap_or(Path::new(""))
    }

    /// Bad input at a dotted key, such as `limits.turnover`.
    pub fn error(&self, key: &str, message: impl Display) -> Failure {
        self.file.error(key, message)
    }

    pub fn number(&self, key: &str, value: f64, range: Range) -> Result<f64, Failure> {
        match range.fault(value) {
            Some(expected) => {
                Err(self.error(key, format!("{key} is {value}, expected {expected}")))
            }
            None => Ok(value),
        }
    }

    pub fn warn(&self, message: impl Display) {
        let name = self.file.path().display();
        self.context.warn(format!("{name}: {message}"));
    }

    pub fn pass_on(&self, notes: &[Note]) {
        notes.iter().for_each(|note| self.context.warn(note));
    }

    /// Runs a step that counts as computation rather than reading.
    pub fn compute<T>(&self, step: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = step();
        self.compute_time.update(|time| time + start.elapsed());
        result
    }

    pub fn compute_time(&self) -> Duration {
        self.compute_time.get()
    }
}

fn contents<'a>(files: &Embedded<'a>, name: &str) -> Result<&'a [u8], Failure> {
    let found = files.iter().find(|file| file.0 == name).map(|file| file.1);
    found.ok_or_else(|| Failure::input(format!("the example has no file {name}")))
}
