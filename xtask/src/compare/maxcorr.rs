//! Maximal correlation with a uniform baseline, against recorded times of pysdot 0.2.38.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{Bench, Outcome, Row, Timed};

const PEER: &str = "pysdot, recorded";
/// The rows in the smaller and the larger sample of the row that checks growth.
const GROWTH: [usize; 2] = [10_000, 1_000_000];

/// Each file with its columns, and pysdot's value and seconds.
const FILES: [(&str, &str, &str, f64, f64); 3] = [
    ("loss-alae", "loss_alae.csv", "loss,alae", 45580.813735, 3.6),
    (
        "danish-2d",
        "danish_fire_multi.csv",
        "Building,Contents",
        2.493343794907,
        3.9,
    ),
    (
        "danish-3d",
        "danish_fire_multi.csv",
        "Building,Contents,Profits",
        2.708119130997,
        12.6,
    ),
];
/// The dimension and size of each uniform sample, and pysdot's seconds on one like it.
const SAMPLES: [(usize, usize, f64); 3] = [(2, 10_000, 1.3), (2, 100_000, 25.0), (3, 10_000, 16.0)];

pub fn rows() -> Vec<Row> {
    let files = FILES.map(|(name, file, columns, value, seconds)| {
        against_pysdot(name.into(), 1e-7, move |bench| {
            let Some(path) = bench.data(file) else {
                return Ok(None);
            };
            let mut command = bench.otrisk()?;
            command
                .arg("maxcorr")
                .arg(path)
                .args(["--json", "--columns", columns]);
            Ok(Some(Outcome {
                ours: bench.time(&mut command, "value")?,
                peer: Timed { value, seconds },
            }))
        })
    });
    let samples = SAMPLES.map(|(dimension, count, seconds)| {
        against_pysdot(format!("uniform-{dimension}d-{count}"), 0.0, move |bench| {
            let ours = time_sample(bench, dimension, count)?;
            Ok(Some(Outcome {
                ours,
                peer: Timed { seconds, ..ours },
            }))
        })
    });
    files.into_iter().chain(samples).chain([growth()]).collect()
}

fn against_pysdot(
    name: String,
    tolerance: f64,
    run: impl Fn(&Bench) -> Result<Option<Outcome>> + 'static,
) -> Row {
    Row {
        group: "maxcorr",
        name,
        peer: PEER,
        bar: Some(5.0),
        goal: Some(10.0),
        tolerance,
        run: Box::new(run),
    }
}

/// A million points, against the time for ten thousand scaled up by n log n.
fn growth() -> Row {
    let run = |bench: &Bench| {
        let (small, ours) = (
            time_sample(bench, 2, GROWTH[0])?,
            time_sample(bench, 2, GROWTH[1])?,
        );
        let [less, more] = GROWTH.map(|count| count as f64 * (count as f64).ln());
        Ok(Some(Outcome {
            ours,
            peer: Timed {
                seconds: small.seconds * more / less,
                ..ours
            },
        }))
    };
    Row {
        peer: "n log n",
        bar: Some(0.5),
        goal: Some(1.0),
        ..against_pysdot("growth-2d".into(), 0.0, run)
    }
}

/// Times a uniform sample. No peer has solved this very sample, so its value is checked here.
///
/// The value is half of `E|U|^2 + E|Y|^2` less the squared transport distance, and that distance
/// is about the spacing of the points.
fn time_sample(bench: &Bench, dimension: usize, count: usize) -> Result<Timed> {
    let (path, mean_square) = write_sample(bench, dimension, count)?;
    let timed = bench.time(
        bench.otrisk()?.args(["maxcorr", "--json"]).arg(path),
        "value",
    )?;
    let squared_distance = dimension as f64 / 3.0 + mean_square - 2.0 * timed.value;
    let spacings = squared_distance * (count as f64).powf(2.0 / dimension as f64);
    // No cells are rounder than balls, and evenly spread points would come near that.
    ensure!(
        (0.15..3.0).contains(&spacings),
        "WRONG ANSWER: {} for a uniform sample",
        timed.value
    );
    Ok(timed)
}

/// Writes the sample, and gives the mean of its squared lengths.
fn write_sample(bench: &Bench, dimension: usize, count: usize) -> Result<(PathBuf, f64)> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (mut text, mut squares) = (["x", "y", "z"][..dimension].join(","), 0.0);
    for at in 0..count * dimension {
        let coordinate: f64 = random.random();
        write!(
            text,
            "{}{coordinate}",
            if at % dimension == 0 { '\n' } else { ',' }
        )?;
        squares += coordinate * coordinate;
    }
    let path = bench.scratch("uniform.csv");
    std::fs::write(&path, text)?;
    Ok((path, squares / count as f64))
}
