use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::arguments::Options;
use super::{Failure, folder, interrupt, terminal};

/// What a running command may ask of the shell.
pub struct Context {
    options: Options,
    inputs: Mutex<Vec<PathBuf>>,
    warnings: Mutex<Vec<String>>,
}

impl Context {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            inputs: Mutex::default(),
            warnings: Mutex::default(),
        }
    }

    pub fn seed(&self) -> u64 {
        self.options.seed
    }

    /// Whether `--out` was given. Without it, tables and pages need not be built.
    pub fn writes_files(&self) -> bool {
        self.options.out.is_some()
    }

    /// Whether a person will read the summary, as opposed to a program the JSON.
    pub fn prints_summary(&self) -> bool {
        !self.options.json
    }

    /// Records a file that the command reads, so that no output replaces it and the report gives
    /// its hash.
    pub fn input<'a>(&self, path: &'a Path) -> &'a Path {
        let mut inputs = self.inputs();
        if !inputs.iter().any(|known| known == path) {
            inputs.push(path.to_owned());
        }
        path
    }

    /// Tells the user now, and again in the JSON and the report.
    pub fn warn(&self, message: impl Display) {
        let message = message.to_string();
        let mut warnings = self.warnings();
        if !warnings.contains(&message) {
            terminal::note(&format!("warning: {message}"));
            warnings.push(message);
        }
    }

    /// A status line on standard error, if that is a terminal, until it is dropped. Update it with
    /// `set_message`.
    pub fn progress(&self, task: &'static str) -> ProgressBar {
        let style = ProgressStyle::with_template("{spinner} {prefix} {elapsed} {wide_msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.expect("the template is valid"))
            .with_prefix(task)
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        bar
    }

    /// A flag that Ctrl-C raises, for a command that can stop early with something to show. Until
    /// this is called, and on a second press, Ctrl-C ends the run at once.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        interrupt::flag()
    }

    /// Writes a file that the user named, outside `--out`: whole or not at all, and never over an
    /// input.
    pub fn write_file(
        &self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        folder::write_whole(path, &self.inputs(), write)
    }

    pub(super) fn out(&self) -> Option<&Path> {
        self.options.out.as_deref()
    }

    pub(super) fn inputs(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.inputs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn warnings(&self) -> MutexGuard<'_, Vec<String>> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn start_threads(&self) -> Result<(), Failure> {
        let Some(threads) = self.options.threads else {
            return Ok(());
        };
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()
            .map_err(|error| {
                Failure::input(format!(
                    "cannot start {threads} threads ({error}); give --threads fewer"
                ))
            })
    }

    /// Refuses an unusable `--out` before any time is spent.
    pub(super) fn check_out_folder(&self) -> Result<(), Failure> {
        self.out().map_or(Ok(()), folder::check)
    }
}
