use super::{with_models, words};
use crate::support::{Sandbox, assert_close, assert_mentions, numbers};

#[test]
fn all_the_families_mix() {
    let sandbox = with_models(&[
        "family = 'normal'; mean = [1]; covariance = [[4]]",
        "family = 'lognormal'; mu = 0; sigma = 1",
        "family = 'gev'; location = 1; scale = 1; shape = -1",
        "family = 'pareto'; location = 0; scale = 1; shape = -1",
        "family = 'student'; location = 2; scale = 1; degrees = 4",
        "family = 'sample'; file = 'draws.csv'; weight_column = 'chance'",
        "family = 'quantiles'; file = 'levels.csv'",
        "family = 'quantiles'; file = 'vendor.csv'",
        "family = 'quantiles'; file = 'ep.csv'; exceedance = 'p'; column = 'gross'; tails = 'flat'",
    ]);
    sandbox
        .write("draws.csv", "chance,loss\n1,1\n1,2\n3,7\n")
        .write("levels.csv", "level,value\n25%,1\n75%,5\n")
        .write("vendor.csv", "Return Period,Loss\n100,\"1,000.5\"\n2,4\n")
        .write("ep.csv", "p,gross,net\n0.1,6,5\n0.01,9,8\n");
    let json = sandbox.solve(&words("blend m.toml --levels 0.5"));
    let medians = [1.0, 1.0, 2.0 - 2f64.ln(), 0.5, 2.0, 7.0, 3.0, 4.0, 6.0];
    for (index, median) in medians.into_iter().enumerate() {
        assert_close(&json["model_quantiles"][index][0], median, 1e-13);
    }
    assert_close(
        &json["quantiles"][0],
        medians.iter().sum::<f64>() / 9.0,
        1e-13,
    );
    assert_eq!(json["warnings"].as_array().unwrap().len(), 1);
    assert_mentions(json["warnings"][0].as_str().unwrap(), &["model 9", "tails"]);
}

#[test]
fn student_models_of_one_family_are_blended_by_their_covariances() {
    let student = |variance, degrees| {
        format!(
            "family = 'student'; location = [0, 0]; scatter = [[{variance}, 0], [0, 1]]; degrees = {degrees}"
        )
    };
    let json = with_models(&[&student(1, 4), &student(9, 4)]).solve(&words("blend m.toml"));
    assert_close(&json["covariance"][0][0], 8.0, 1e-12);
    with_models(&[&student(1, 4), &student(9, 5)])
        .refuses(&words("blend m.toml"), &["same degrees"]);
}

#[test]
fn each_fault_of_a_models_file_is_named() {
    const PLAIN: &str = "family = 'normal'; mean = 0; sd = 1";
    let cases: [(&[&str], &[&str]); 13] = [
        (
            &["family = 'normal'; mean = [0, 0]; covariance = [[1, 2], [2, 1]]"],
            &["line 5", "not positive semidefinite"],
        ),
        (
            &["family = 'normal'; mean = [0, 0]; covariance = [[1, 0.1], [0, 1]]"],
            &["not symmetric"],
        ),
        (
            &["family = 'normal'; mean = [0, 0]; covariance = [[1]]"],
            &["dimension is 2"],
        ),
        (
            &[
                PLAIN,
                "family = 'normal'; mean = [0, 0]; covariance = [[1, 0], [0, 1]]",
            ],
            &["model 2", "mixed dimensions"],
        ),
        (
            &["family = 'normal'; mean = 0; sd = 1; weight = -0.5"],
            &["line 6", "weight", "negative"],
        ),
        (
            &["family = 'normal'; mean = 0; sd = 1; weight = 0"],
            &["all weights are 0"],
        ),
        (
            &[PLAIN, "family = 'normal'; mean = 0; sd = 1; weight = 2"],
            &["only some"],
        ),
        (
            &["family = 'gev'; location = 0; scale = -1; shape = 0"],
            &["line 5", "scale is -1"],
        ),
        (
            &["family = 'gev'; location = 0; scale = 1; shpae = 0"],
            &["shpae", "did you mean `shape`"],
        ),
        (
            &["family = 'lognormal'; mu = nan; sigma = 1"],
            &["`mu` must be a finite number"],
        ),
        (&["family = 'lognorm'"], &["did you mean \"lognormal\""]),
        (
            &["family = 'quantiles'; file = 'crossed.csv'"],
            &["crossed.csv", "row 4", "row 3", "cross"],
        ),
        (&[], &["no models"]),
    ];
    for (models, expected) in cases {
        let sandbox = with_models(models);
        sandbox.write("crossed.csv", "level,value\n0.1,1\n0.5,3\n0.9,2\n");
        sandbox.refuses(&words("blend m.toml"), expected);
    }
}

#[test]
fn a_hub_file_is_read_one_forecast_at_a_time() {
    let rows = "model_id,location,output_type,output_type_id,value
a,US,quantile,0.25,1
b,US,quantile,0.75,9
a,US,pmf,increase,0.3
a,US,quantile,0.75,3
b,US,quantile,0.25,5
a,06,quantile,0.25,8
a,06,quantile,0.75,7
";
    let sandbox = Sandbox::new();
    sandbox.write("hub.csv", rows);
    sandbox.refuses(
        &words("blend hub.csv"),
        &["several forecasts", "location=US"],
    );
    sandbox.refuses(
        &words("blend hub.csv --where location=06"),
        &["\"a\"", "row 8", "cross"],
    );
    sandbox.refuses(
        &words("blend hub.csv --where location=UK"),
        &["no row", "UK"],
    );
    let json = sandbox.solve(&words(
        "blend hub.csv --where location=US --levels 0.25,0.75",
    ));
    assert_eq!(numbers(&json["quantiles"]), [3.0, 6.0]);
    assert_mentions(json["warnings"][0].as_str().unwrap(), &["not quantiles"]);
}
