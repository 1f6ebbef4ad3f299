//! Runs what the README and the manual show.
//!
//! Each page runs in an empty folder, from top to bottom. A block whose fence has `file=NAME` is
//! saved under that name, and each `otrisk` line of an `sh` block must succeed.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::support::{Sandbox, workspace};

const PROGRAMS: [&str; 2] = ["otrisk ", "cargo run --release -- "];

fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = entries.flat_map(|path| {
        if path.is_dir() {
            pages_under(&path)
        } else {
            vec![path]
        }
    });
    pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = pages_under(&workspace().join("docs"));
    pages.push(workspace().join("README.md"));
    pages
}

/// Runs one page, and counts its commands.
fn run_page(page: &Path) -> usize {
    let (text, sandbox) = (fs::read_to_string(page).unwrap(), Sandbox::new());
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (fence, body) = block.split_once('\n').unwrap_or((block, ""));
        if let Some((_, name)) = fence.split_once("file=") {
            sandbox.write(name.trim(), format!("{body}\n"));
        } else if fence.trim() == "sh" {
            for line in body.replace("\\\n", " ").lines() {
                let Some(arguments) = PROGRAMS
                    .iter()
                    .find_map(|program| line.strip_prefix(program))
                else {
                    continue;
                };
                let words = shlex::split(arguments).unwrap();
                let before_pipe = words
                    .iter()
                    .map(String::as_str)
                    .take_while(|word| !["|", ">"].contains(word));
                let run = sandbox.run(&before_pipe.collect::<Vec<_>>());
                assert_eq!(
                    run.code,
                    Some(0),
                    "{}: {line}\n{}",
                    page.display(),
                    run.stderr
                );
                commands += 1;
            }
        }
    }
    commands
}

#[test]
fn every_command_that_is_shown_runs() {
    assert!(pages().par_iter().map(|page| run_page(page)).sum::<usize>() > 0);
}

#[test]
fn every_link_to_a_file_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(
                page.with_file_name(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
