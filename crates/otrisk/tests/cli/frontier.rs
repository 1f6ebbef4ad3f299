//! The `frontier` command.

use crate::support::{Sandbox, assert_close, assert_mentions, case, number};

#[test]
fn a_frontier_matches_its_closed_form() {
    // A tenth of the book may move 20 points in each of two steps, at 0.01 a point.
    let sandbox = Sandbox::new();
    let result = sandbox.solve(&[
        "frontier",
        &case("infeasible"),
        "--points",
        "3",
        "--out",
        "out",
    ]);
    let points = result["points"].as_array().unwrap();
    assert_eq!(points.len(), 3);
    for (point, ambition) in points.iter().zip([0.0, 0.5, 1.0]) {
        assert_eq!(point["ambition"], ambition);
        assert_close(&point["mean_score"], 30.0 - 4.0 * ambition, 1e-6);
        assert!((number(&point["objective"]) - 0.04 * ambition).abs() < 1e-7);
        assert_eq!(point["risk"], 0.0);
    }
    assert_eq!(sandbox.read("out/frontier.csv").lines().count(), 4);
    assert_mentions(&sandbox.read("out/report.html"), &["<svg", "reaches 26 "]);
}

#[test]
fn ambition_costs_more_and_more() {
    let result = Sandbox::new().solve(&["frontier", "--example", "--points", "4"]);
    let costs: Vec<_> = result["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| number(&point["objective"]))
        .collect();
    let rises: Vec<_> = costs.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(rises[0] > 0.0 && rises.is_sorted(), "{costs:?}");
}

#[test]
fn a_frontier_that_cannot_be_finished_gives_no_points() {
    let sandbox = Sandbox::new();
    sandbox.refuses(&["frontier", "--example", "--points", "1"], &["--points"]);
    let result = sandbox
        .run(&["frontier", "--example", "--time-limit", "0", "--json"])
        .exits(4)
        .json();
    assert!(result["points"].is_null());
}
