//! What a row works with: the release binary, the peers' Python and a scratch folder.

use std::cell::OnceCell;
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use super::kept::Kept;
use crate::workspace::{self, json, number, output};

/// Runs of each side, of which the fastest counts.
const REPEATS: usize = 20;
/// No run is repeated once this many seconds have gone, as noise matters little by then.
const REPEAT_SECONDS: f64 = 5.0;

/// A peer's result is kept if it took longer than this.
const KEEP_SECONDS: f64 = 2.0;

/// An answer and how long it took, without reading the input.
#[derive(Clone, Copy)]
pub struct Timed {
    pub value: f64,
    pub seconds: f64,
}

/// The fastest of a few runs.
pub fn fastest(mut run: impl FnMut() -> Result<Timed>) -> Result<Timed> {
    let start = Instant::now();
    let mut best = run()?;
    for _ in 1..REPEATS {
        if start.elapsed().as_secs_f64() > REPEAT_SECONDS {
            break;
        }
        let next = run()?;
        if next.seconds < best.seconds {
            best = next;
        }
    }
    Ok(best)
}

/// Builds otrisk and installs the peers when a row first needs them.
pub struct Bench {
    data: Option<PathBuf>,
    scratch: tempfile::TempDir,
    otrisk: OnceCell<PathBuf>,
    python: OnceCell<PathBuf>,
    /// pysdot needs an older NumPy than the other peers.
    pysdot: OnceCell<PathBuf>,
    reuse: bool,
}

impl Bench {
    pub(super) fn new(data: Option<PathBuf>, reuse: bool) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        Ok(Self {
            data,
            scratch,
            otrisk: OnceCell::new(),
            python: OnceCell::new(),
            pysdot: OnceCell::new(),
            reuse,
        })
    }

    /// A file of the `--data` folder, if one was given.
    pub fn data(&self, name: &str) -> Option<PathBuf> {
        self.data.as_ref().map(|folder| folder.join(name))
    }

    /// A path for an input that both sides read. It is removed afterwards.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// The release binary, ready for arguments.
    pub fn otrisk(&self) -> Result<Command> {
        Ok(Command::new(once(&self.otrisk, build_otrisk)?))
    }

    /// A script of `benches/peers`, ready for arguments.
    pub fn peer(&self, script: &str) -> Result<Command> {
        let python = match script.starts_with("pysdot") {
            true => once(&self.pysdot, || {
                install("pysdot", "requirements-pysdot.txt")
            }),
            false => once(&self.python, || install("peers", "requirements.txt")),
        };
        let mut command = Command::new(python?);
        command.arg(peers().join(script));
        // These pin NumPy to slower kernels, which would flatter us.
        command
            .env_remove("OPENBLAS_CORETYPE")
            .env_remove("OPENBLAS_L2_SIZE");
        Ok(command)
    }

    /// The fastest run of a [peer](Self::peer), or with `--reuse` a slow one from before.
    pub fn time_peer(&self, command: &mut Command) -> Result<Timed> {
        let kept = Kept::new(command, &peers().join("requirements.txt"));
        if let Some((value, seconds)) = kept.read().filter(|_| self.reuse) {
            println!("(the next row's peer was timed in an earlier run)");
            return Ok(Timed { value, seconds });
        }
        let timed = self.time(command, "value")?;
        if timed.seconds > KEEP_SECONDS {
            kept.write(timed.value, timed.seconds)?;
        }
        Ok(timed)
    }

    /// The fastest run of a command that prints JSON with `solve_seconds` and its answer as `key`.
    pub fn time(&self, command: &mut Command, key: &str) -> Result<Timed> {
        fastest(|| {
            let printed = json(command)?;
            Ok(Timed {
                value: number(&printed, key)?,
                seconds: number(&printed, "solve_seconds")?,
            })
        })
    }
}

fn once(cell: &OnceCell<PathBuf>, make: fn() -> Result<PathBuf>) -> Result<&Path> {
    if let Some(path) = cell.get() {
        return Ok(path);
    }
    let path = make()?;
    Ok(cell.get_or_init(|| path))
}

fn build_otrisk() -> Result<PathBuf> {
    output(workspace::cargo().args(["build", "--release", "--quiet", "--package", "otrisk"]))?;
    Ok(workspace::target().join(format!("release/otrisk{EXE_SUFFIX}")))
}

fn peers() -> PathBuf {
    workspace::root().join("benches/peers")
}

/// The Python of a virtual environment that holds these requirements.
fn install(name: &str, requirements: &str) -> Result<PathBuf> {
    let environment = workspace::target().join(name);
    let (system, inside) = if cfg!(windows) {
        ("python", "Scripts/python.exe")
    } else {
        ("python3", "bin/python")
    };
    let python = environment.join(inside);
    let wanted = peers().join(requirements);
    // Copied last, so that an install cut short is done again.
    let installed = environment.join("requirements.txt");
    if std::fs::read(&installed).ok() != Some(std::fs::read(&wanted)?) {
        eprintln!("installing the peers in {}", environment.display());
        output(Command::new(system).args(["-m", "venv"]).arg(&environment))
            .context("the peers need Python 3.11 or later, with its venv module")?;
        output(
            Command::new(&python)
                .args(["-m", "pip", "install", "--quiet", "-r"])
                .arg(&wanted),
        )?;
        std::fs::copy(&wanted, &installed)?;
    }
    Ok(python)
}
