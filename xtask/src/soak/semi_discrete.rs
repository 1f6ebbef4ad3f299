//! Degenerate point sets through the semi-discrete solver.

use anyhow::{Result, ensure};
use nalgebra::DMatrix;
use ot_core::semi_discrete::{Error, Method, Partition, Sites, UniformBox};
use otrisk_simplex::Shares;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// How far the cells' total mass and centre of mass may be from the cube's.
const TILING_TOLERANCE: f64 = 1e-11;
/// How far a centroid may lose to another site, relative to the terms of the scores.
const SCORE_TOLERANCE: f64 = 1e-12;

pub fn check(seed: u64) -> Result<()> {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let dimension = [1, 2, 2, 2, 2, 3, 3, 3][random.random_range(0..8)];
    let count = 1000f64.powf(random.random()) as usize;
    let mut points = shape(count, dimension, random);
    for _ in 0..random.random_range(0..3) {
        distort(&mut points, random);
    }
    let sites = Sites::new(&points, &Shares::from_weights(weights(count, random))?)?;
    match UniformBox::unit(dimension).partition(&sites, Method::Newton) {
        // A stated limit, which only many points in space can reach.
        Err(Error::TooManyFaces) if dimension == 3 && count > 500 => Ok(()),
        partition => verify(&sites, &partition?),
    }
}

fn shape(count: usize, dimension: usize, random: &mut ChaCha8Rng) -> DMatrix<f64> {
    let normal = DMatrix::<f64>::from_fn(count, dimension, |_, _| random.sample(StandardNormal));
    let side = (count as f64).powf(1.0 / dimension as f64).ceil() as usize;
    let grid = |row: usize, axis: usize| (row / side.pow(axis as u32) % side) as f64;
    let turned =
        |row: usize, axis: usize| grid(row, axis) + 0.75 * grid(row, (axis + 1) % dimension);
    let kind = random.random_range(0..12);
    DMatrix::from_fn(count, dimension, |row, axis| {
        let (own, first) = (normal[(row, axis)], normal[(row, 0)]);
        match kind {
            0 => grid(row, axis),
            1 => 0.1 * turned(row, axis),
            2 => (2.0 * own).round(),
            3 => own / normal.row(row).norm(),
            4 => first * (1.0 - 1.5 * axis as f64),
            5 if axis == 2 => first + normal[(row, 1)],
            6 => first.powi(axis as i32 + 1),
            7 => (3.0 * (first + own)).exp(),
            8 => own.max(0.0).powi(3),
            9 => normal[(row % 4, axis)] + own * 10f64.powi(-3 * (row % 4) as i32 - 1),
            10 if axis != row % dimension => 0.0,
            _ => own,
        }
    })
}

fn distort(points: &mut DMatrix<f64>, random: &mut ChaCha8Rng) {
    let (count, dimension) = points.shape();
    let axis = random.random_range(0..dimension);
    let tiny = 10f64.powf(-random.random_range(3.0..17.0));
    match random.random_range(0..7) {
        0 => points.column_mut(axis).fill(3.0),
        1 => points
            .column_mut(axis)
            .scale_mut(10f64.powi(random.random_range(-9..=9))),
        2 => points.add_scalar_mut(1e-3 / tiny),
        3 => points.apply(|value| *value += tiny * random.random::<f64>()),
        4 => points.row_mut(0).scale_mut(1e-3 / tiny),
        5 => points.scale_mut(10f64.powi(random.random_range(-50..=50))),
        _ => {
            for row in (1..count).filter(|row| row % 4 != 0) {
                let near = points
                    .row(row - 1)
                    .map(|value| value * (1.0 + tiny * random.random::<f64>()));
                points.set_row(row, &near);
            }
        }
    }
}

fn weights(count: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    let kind = random.random_range(0..8);
    let weight = |row: usize| match kind {
        0 => random.random(),
        1 => 10f64.powf(-random.random_range(0.0..6.0)),
        2 => 10f64.powf(-random.random_range(0.0..16.0)),
        3 if row == 0 => 1e6,
        4 if row % 3 == 1 => 0.0,
        _ => 1.0,
    };
    (0..count).map(weight).collect()
}

/// A cell that missed a neighbour would overlap it, so cells that fill the cube exactly, each round
/// a point where its site wins, are the true ones.
fn verify(sites: &Sites, partition: &Partition) -> Result<()> {
    let (masses, centroids, prices) = (
        partition.masses(),
        partition.centroids(),
        partition.prices(),
    );
    for (mass, target) in masses.iter().zip(sites.masses()) {
        ensure!(
            (mass - target).abs() <= 1e-8 * target + 2e-15,
            "a cell has mass {mass}, not {target}"
        );
    }
    let total: f64 = masses.iter().sum();
    ensure!(
        (total - 1.0).abs() <= TILING_TOLERANCE,
        "the cells have mass {total}"
    );
    for column in centroids.column_iter() {
        let centre: f64 = column
            .iter()
            .zip(masses)
            .map(|(coordinate, mass)| coordinate * mass)
            .sum();
        ensure!(
            (centre - 0.5).abs() <= TILING_TOLERANCE,
            "the cells are centred on {centre}"
        );
    }
    let (count, dimension) = centroids.shape();
    let centred = DMatrix::from_fn(count, dimension, |site, axis| {
        sites.points()[(site, axis)] - sites.median()[axis]
    });
    let sizes = centred.abs().column_sum();
    let spread: f64 = sizes
        .iter()
        .zip(masses)
        .map(|(size, mass)| size * mass)
        .sum();
    let scores = &centred * centroids.transpose();
    for (site, scores) in scores.column_iter().enumerate() {
        for rival in 0..count {
            let lead = scores[rival] - prices[rival] - (scores[site] - prices[site]);
            let allowed = SCORE_TOLERANCE * (spread + sizes[site] + sizes[rival]);
            ensure!(
                lead <= allowed,
                "site {rival} wins by {lead:e} in the cell of site {site}"
            );
        }
    }
    Ok(())
}
