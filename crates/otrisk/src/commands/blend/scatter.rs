//! Blends models that are given by a mean and a covariance.

use std::time::Instant;

use frechet_prefs::{Gaussian, GaussianBarycenter};
use nalgebra::DMatrix;
use otrisk_report::Page;
use serde_json::json;

use super::models_table;
use crate::commands::models::{
    AMOUNT, Models, charts, covariance_table, factors_table, failure, rows,
};
use crate::shell::{Failure, Output};

pub fn blend(models: &Models, laws: &[Gaussian]) -> Result<Output, Failure> {
    let start = Instant::now();
    let weights = models.weights.shares();
    let barycenter = GaussianBarycenter::new(laws, weights).map_err(failure)?;
    let law = barycenter.law();
    let about_the_mean = |(own, &weight): (&Gaussian, &f64)| {
        let apart = own.mean() - law.mean();
        (own.covariance() + &apart * apart.transpose()) * weight
    };
    let mixed: DMatrix<f64> = laws.iter().zip(weights.iter()).map(about_the_mean).sum();
    let mixture = Gaussian::new(law.mean().clone(), &mixed)?;
    let solve_seconds = start.elapsed().as_secs_f64();

    let distances: Vec<f64> = barycenter
        .squared_distances()
        .iter()
        .map(|square| square.sqrt())
        .collect();
    let featured = [("Barycenter", law), ("Mixture", &mixture)];
    let (factors, each) = (factors_table(&featured), models_table(models, &distances));
    let covariance = covariance_table("The barycenter's covariance", law);
    let lead = format!(
        "The models lie at a root mean square distance of {} from their barycenter.",
        AMOUNT.show(barycenter.frechet_value().sqrt())
    );
    let mut page = Page::new("Blend of several models");
    page.lead(&lead)
        .paragraph("The barycenter is of the models' own family. The mixture has the same mean but is wider, as it counts their disagreement as variance.")
        .chart(&charts::scatter(&featured, &models.names(), laws))
        .table(&factors)
        .table(&each);
    if law.dimension() <= 12 {
        page.table(&covariance);
    }
    let json = json!({
        "models": models.names(),
        "weights": weights.as_slice(),
        "distances": distances,
        "mean": law.mean().as_slice(),
        "covariance": rows(law.covariance()),
        "mixture_covariance": rows(mixture.covariance()),
        "frechet_value": barycenter.frechet_value(),
        "residual": barycenter.residual(),
        "solve_seconds": solve_seconds,
    });
    let output = Output::new(json)
        .summary(lead)
        .summary(factors.head(20).to_text())
        .summary(each.head(20).to_text());
    Ok(output
        .table(factors)
        .table(covariance)
        .table(each)
        .page(page))
}
