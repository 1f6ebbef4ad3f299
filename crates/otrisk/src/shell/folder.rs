//! Replaces files all together or not at all, and never an input.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Failure, terminal};

pub const RESULT: &str = "result.json";

/// What the last run in a folder says that it wrote.
#[derive(Default, Deserialize)]
struct EarlierRun {
    command: String,
    files: Vec<String>,
}

/// Fails if the folder plainly cannot be made or written in.
pub fn check(folder: &Path) -> Result<(), Failure> {
    match folder.ancestors().find(|path| path.exists()) {
        Some(path) if !path.is_dir() => Err(Failure::input(format!(
            "{} is a file; give --out a folder",
            path.display()
        ))),
        // Windows marks ordinary folders as read-only, and means something else by it.
        Some(path) if cfg!(unix) && path.metadata()?.permissions().readonly() => {
            Err(Failure::input(format!(
                "{} is read-only; write the output somewhere else",
                path.display()
            )))
        }
        _ => Ok(()),
    }
}

/// Puts a run's files in the folder, and removes those left by an earlier run of the same command.
pub fn replace(
    folder: &Path,
    command: &str,
    files: &[(String, Vec<u8>)],
    inputs: &[PathBuf],
) -> Result<(), Failure> {
    create(folder)?;
    for (name, _) in files {
        check_target(&folder.join(name), inputs)?;
    }
    let earlier = fs::read(folder.join(RESULT))
        .ok()
        .and_then(|json| serde_json::from_slice(&json).ok());
    let EarlierRun {
        command: earlier_command,
        files: mut stale,
    } = earlier.unwrap_or_default();
    stale.retain(|name| {
        let path = folder.join(name);
        let in_folder = Path::new(name).file_name() == Some(name.as_ref());
        in_folder
            && path.is_file()
            && !is_input(&path, inputs)
            && files.iter().all(|file| file.0 != *name)
    });
    if earlier_command != command && !stale.is_empty() {
        // Another command's tables may be wanted still, as a calibration's are.
        let names = std::mem::take(&mut stale).join(", ");
        terminal::note(&format!(
            "note: {} still holds {names} from `otrisk {earlier_command}`",
            folder.display()
        ));
    }
    swap_in(folder, files, &stale).map_err(|error| unwritable(folder, &error))
}

/// Writes one file whole, or leaves the old one as it was.
pub fn write_whole(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let folder = path
        .parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    create(folder)?;
    check_target(path, inputs)?;
    let attempt = || {
        let staging = staging_folder(folder)?;
        let draft = staging.path().join("new");
        let mut file = io::BufWriter::new(File::create(&draft)?);
        write(&mut file)?;
        file.into_inner()?.sync_data()?;
        fs::rename(draft, path)
    };
    attempt().map_err(|error| unwritable(path, &error))
}

/// Comes before any check of the files, since a path resolves only once its folders exist.
fn create(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
    check(folder)
}

fn check_target(path: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    let obstacle = match path.metadata() {
        _ if is_input(path, inputs) => "an input of this run",
        Ok(found) if !found.is_file() => "not an ordinary file",
        Ok(found) if found.permissions().readonly() => "read-only",
        _ => return Ok(()),
    };
    Err(Failure::input(format!(
        "{} is {obstacle} and will not be overwritten; write the output somewhere else",
        path.display()
    )))
}

fn is_input(path: &Path, inputs: &[PathBuf]) -> bool {
    path.canonicalize().is_ok_and(|real| {
        inputs
            .iter()
            .any(|input| input.canonicalize().is_ok_and(|input| input == real))
    })
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    let remedy = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space",
        io::ErrorKind::ReadOnlyFilesystem | io::ErrorKind::FileTooLarge => {
            "check the disk's settings"
        }
        _ => "check the permissions, close any program that has the files open",
    };
    Failure::input(format!(
        "cannot write {}: {error}. Earlier files are unchanged; {remedy}, or write somewhere else",
        path.display()
    ))
}

/// A hidden folder on the same disk, from which a rename cannot fail for lack of space.
fn staging_folder(folder: &Path) -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new()
        .prefix(".otrisk-")
        .tempdir_in(folder)
}

fn swap_in(folder: &Path, files: &[(String, Vec<u8>)], stale: &[String]) -> io::Result<()> {
    let staging = staging_folder(folder)?;
    let staged = |age: &str, name: &str| staging.path().join(format!("{age}-{name}"));
    for (name, contents) in files {
        let mut file = File::create(staged("new", name))?;
        file.write_all(contents)?;
        file.sync_data()?;
    }
    let names = || files.iter().map(|(name, _)| name);
    let old = names()
        .chain(stale)
        .filter(|name| folder.join(name).symlink_metadata().is_ok());
    let mut moves: Vec<_> = old
        .map(|name| (folder.join(name), staged("old", name)))
        .collect();
    moves.extend(names().map(|name| (staged("new", name), folder.join(name))));
    move_all(&moves)
}

/// Makes every move, or undoes those made so far.
fn move_all(moves: &[(PathBuf, PathBuf)]) -> io::Result<()> {
    for (done, (from, to)) in moves.iter().enumerate() {
        if let Err(error) = fs::rename(from, to) {
            moves[..done]
                .iter()
                .rev()
                .try_for_each(|(from, to)| fs::rename(to, from))?;
            return Err(error);
        }
    }
    Ok(())
}
