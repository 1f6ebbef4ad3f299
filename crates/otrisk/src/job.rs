//! A command from its arguments to its outcome, on any host.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use otrisk_engine::{Context, Failure, Host, Outcome, Present, Remark, Wanted};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::arguments::{Action, Cli, Options, misuse};
use crate::commands::Command;
use crate::folder;

/// A command with its options.
pub struct Job {
    command: Command,
    options: Options,
    invocation: String,
}

/// A job that has run, whether or not it has an answer.
pub struct Done {
    result: Box<dyn Present + Send + Sync>,
    context: Context,
    pool: Option<ThreadPool>,
}

impl Job {
    /// The job that these arguments ask for. They follow the name `otrisk`.
    pub fn parse(arguments: &[OsString]) -> Result<Self, Failure> {
        let cli = Cli::from_arguments(arguments).map_err(|error| misuse(&error))?;
        match cli.action {
            Action::Run(command) => Ok(Self::new(*command, cli.options, arguments)),
            _ => Err(Failure::input("that command works only from a terminal")),
        }
    }

    pub(crate) fn new(command: Command, options: Options, arguments: &[OsString]) -> Self {
        let words: Vec<_> = arguments
            .iter()
            .map(|word| word.to_string_lossy())
            .collect();
        Self {
            command,
            options,
            invocation: format!("otrisk {}", words.join(" ")),
        }
    }

    /// Runs it, leaving out what only the forms that are not `wanted` would need.
    pub fn run(self, host: Arc<dyn Host>, wanted: Wanted) -> Done {
        let context = Context::sharing(host)
            .with_seed(self.options.seed)
            .with_strict(self.options.strict)
            .with_invocation(self.invocation);
        let (pool, finished) = match self.options.threads.map(start_threads).transpose() {
            Ok(pool) => {
                let finished = guarded(pool.as_ref(), || {
                    rayon::spawn_broadcast(|_| keep_freed_memory());
                    self.command.run(wanted, &context)
                });
                (pool, finished.flatten())
            }
            Err(failure) => (None, Err(failure)),
        };
        let result = finished.unwrap_or_else(|failure| Box::new(failure));
        Done {
            result,
            context,
            pool,
        }
    }
}

impl Done {
    /// The result in the forms that are wanted.
    pub fn outcome(&self, wanted: Wanted) -> Outcome {
        let present = || Outcome::new(&*self.result, wanted, &self.context);
        guarded(self.pool.as_ref(), present).unwrap_or_else(Outcome::from)
    }

    /// The doubts and warnings so far.
    pub fn remarks(&self) -> Vec<Remark> {
        self.context.remarks()
    }

    /// Puts an outcome's files in a folder, all or none, and gives any note on what else is there.
    pub fn save(&self, outcome: &Outcome, folder: &Path) -> Result<Option<String>, Failure> {
        let Some(command) = outcome.json()["command"].as_str() else {
            let note = format!(
                "{} still holds the results of an earlier run",
                folder.display()
            );
            return Ok(folder.join(Outcome::RESULT).exists().then_some(note));
        };
        folder::replace(folder, command, outcome.files(), &self.context.paths_read())
    }
}

fn start_threads(threads: u16) -> Result<ThreadPool, Failure> {
    let pool = ThreadPoolBuilder::new().num_threads(threads.into()).build();
    pool.map_err(|error| {
        Failure::input(format!(
            "cannot start {threads} threads ({error}); give --threads fewer"
        ))
    })
}

/// Until it has seen a large block freed, glibc grows a thread's heap a page at a time and gives freed
/// pages straight back, which costs a small plan about a twentieth of its time. The first block here
/// lifts its thresholds, and the second grows the heap. Neither is ever touched.
fn keep_freed_memory() {
    for _ in 0..2 {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
    }
}

/// Runs `work` on the job's threads, and turns a panic into a failure.
fn guarded<T: Send>(
    pool: Option<&ThreadPool>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Failure> {
    let work = AssertUnwindSafe(|| match pool {
        Some(pool) => pool.install(work),
        None => work(),
    });
    catch_unwind(work).map_err(|_| Failure::internal())
}
