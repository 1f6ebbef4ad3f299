//! Bins, targets, floors and cells files.

use portfolio_data::limits::MAX_CELLS;
use portfolio_data::{Bins, Book, Cell, Coverage, Error, Portfolio, Target};
use proptest::prelude::*;

use crate::fuzz::seeded;
use crate::support::*;

const HEADER: &str = "sector,exposure,score,pd,lgd,due\n";
const LOANS: &str = "Power,10,10,0.01,0.4,2030
Power,30,14,0.02,0.4,2036
Power,20,20,0.02,,2031
Steel,40,35,0.05,0.5,2028
";

fn rated(rows: &str) -> Book {
    let set = |l: &mut portfolio_data::BookLayout| {
        (l.pd, l.lgd, l.maturity) = (named("pd"), named("lgd"), named("due"));
    };
    book(&[HEADER, rows].concat(), set).unwrap()
}

fn grouped(book: &Book, coverage: Coverage, target: Target<'_>) -> Result<Portfolio, Error> {
    Portfolio::from_book(book, &Bins::Edges(vec![20.0, 30.0]), coverage, target)
}

fn scores(portfolio: &Portfolio) -> Vec<f64> {
    portfolio.cells().iter().map(Cell::score).collect()
}

#[test]
fn cells_are_weighted_means_and_bins_are_closed_below() {
    let portfolio = grouped(&rated(LOANS), Coverage::Occupied, Target::Open).unwrap();
    assert_near(&scores(&portfolio), &[13.0, 20.0, 35.0]);
    assert_near(&portfolio.now(), &[0.4, 0.2, 0.4]);
    assert_eq!(
        (portfolio.total_exposure(), portfolio.target()),
        (100.0, None)
    );

    let first = &portfolio.cells()[0];
    let classes = first
        .credit()
        .iter()
        .flat_map(|c| [c.weight(), c.pd(1.0), c.pd(2.0), c.lgd().unwrap()]);
    assert_near(
        &classes.collect::<Vec<_>>(),
        &[0.25, 0.01, 0.0199, 0.4, 0.75, 0.02, 0.0396, 0.4],
    );
    let sector_spread = -(10.0 * 0.99_f64.ln() + 50.0 * 0.98_f64.ln()) / 60.0;
    assert_near(
        &[first.spread(), portfolio.cells()[1].spread()],
        &[sector_spread; 2],
    );
}

#[test]
fn a_loan_is_a_floor_in_each_year_before_it_matures() {
    let portfolio = grouped(&rated(LOANS), Coverage::Occupied, Target::Open).unwrap();
    assert_near(&portfolio.floors(2029), &[0.4, 0.2, 0.0]);
    assert_near(&portfolio.floors(2030), &[0.3, 0.2, 0.0]);
    assert_near(&portfolio.floors(2036), &[0.0; 3]);
}

#[test]
fn a_grid_gives_empty_cells_their_bin_s_middle_and_their_sector_s_credit() {
    let portfolio = grouped(&rated(LOANS), Coverage::Grid, Target::Open).unwrap();
    assert_near(&scores(&portfolio), &[13.0, 20.0, 32.5, 15.0, 25.0, 35.0]);
    assert_eq!(portfolio.cells()[3].credit(), portfolio.cells()[5].credit());
}

#[test]
fn equal_bins_put_a_score_on_an_edge_above_it() {
    let rows: String = (0..=10)
        .map(|tenth| format!("P,1,{}\n", f64::from(tenth) / 10.0))
        .collect();
    let book = book(&format!("sector,exposure,score\n{rows}"), |_| {}).unwrap();
    let with = |bins| Portfolio::from_book(&book, &bins, Coverage::Grid, Target::Open);
    let loans: Vec<_> = with(Bins::default())
        .unwrap()
        .cells()
        .iter()
        .map(Cell::loans)
        .collect();
    assert_eq!(loans, [1, 1, 1, 1, 1, 1, 1, 1, 1, 2]);
    assert_refused(with(Bins::Equal(0)), &["`bins`"]);
    assert_refused(with(Bins::Edges(vec![2.0, 1.0])), &["`edges`", "rise"]);
    assert_refused(with(Bins::Edges(vec![f64::NAN])), &["`edges`"]);
    assert_refused(
        with(Bins::Edges((0..MAX_CELLS).map(|e| e as f64).collect())),
        &["limit", "cells"],
    );
}

#[test]
fn a_target_book_may_bring_new_cells_and_sectors() {
    let target = book("sector,exposure,score\nPOWER,3,5\nWind,1,8", |_| {}).unwrap();
    let portfolio = grouped(&rated(LOANS), Coverage::Occupied, Target::Book(&target)).unwrap();
    assert_eq!(portfolio.sectors(), ["Power", "Steel", "Wind"]);
    assert_near(&scores(&portfolio), &[13.0, 20.0, 35.0, 8.0]);
    assert_near(&portfolio.target().unwrap(), &[0.75, 0.0, 0.0, 0.25]);
    assert_eq!(portfolio.cells()[3].credit().len(), 4);
}

#[test]
fn a_tilt_keeps_the_sectors_and_has_one_eta() {
    let book = rated(&[LOANS, "Steel,25,22,0.01,0.4,2030\n"].concat());
    for goal in [21.0, 26.0] {
        let portfolio = grouped(&book, Coverage::Occupied, Target::Score(goal)).unwrap();
        let (s, now, target) = (
            scores(&portfolio),
            portfolio.now(),
            portfolio.target().unwrap(),
        );
        let mean: f64 = s
            .iter()
            .zip(&target)
            .map(|(score, share)| score * share)
            .sum();
        assert_near(&[mean, target[0] + target[1]], &[goal, now[0] + now[1]]);
        let eta =
            |i: usize| (target[i + 1] / now[i + 1] * now[i] / target[i]).ln() / (s[i + 1] - s[i]);
        assert_near(&[eta(0)], &[eta(2)]);
    }
    let tilted = |goal| grouped(&rated(LOANS), Coverage::Grid, Target::Score(goal));
    assert_near(
        &tilted(21.8).unwrap().target().unwrap(),
        &[0.6, 0.0, 0.0, 0.0, 0.0, 0.4],
    );
    assert_refused(tilted(21.0), &["21.8000 to 26.0000"]);
    assert_refused(tilted(f64::NAN), &["`target.score`"]);
}

#[test]
fn a_cells_file_keeps_its_order_and_scales_its_amounts() {
    let text = "Sector,Score,Now,Target,Risk,Floor 2030,sprad\nSteel,30,60,1,2%,20,1\npower,10,20,3,0.01,,1";
    let portfolio = Portfolio::from_cells(&table(text)).unwrap();
    assert_eq!(portfolio.sectors()[portfolio.cells()[0].sector()], "Steel");
    assert_eq!(
        (portfolio.now(), portfolio.target()),
        (vec![0.75, 0.25], Some(vec![0.25, 0.75]))
    );
    assert_eq!(
        (portfolio.floors(2030), portfolio.floors(2035)),
        (vec![0.25, 0.0], vec![0.0; 2])
    );
    assert_eq!(
        (portfolio.risks(), portfolio.floor_years()),
        (Some(vec![0.02, 0.01]), vec![2030])
    );
    assert!(
        portfolio.notes()[0]
            .message()
            .contains("did you mean \"spread\"?")
    );
    for (row, problem) in [
        ("P,1,-1", "negative"),
        ("P,1,0", "sums to 0"),
        ("P,,1", "blank"),
        (",1,1", "a sector"),
    ] {
        assert_refused(
            Portfolio::from_cells(&table(format!("sector,score,now\n{row}"))),
            &[problem],
        );
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_order_of_rows_changes_no_bit_of_the_cells(
        (rows, shuffled) in prop::collection::vec(
            ("(Power|POWER|Steel)", 0.1..1e6, 0.0..40.0, 0..4, 2026..2034).prop_map(
                |(sector, size, score, pd, due)| format!("{sector},{size},{score},0.0{pd},0.4,{due}\n"),
            ),
            1..40,
        ).prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle()))
    ) {
        let [a, b] = [rows, shuffled].map(|rows| {
            grouped(&rated(&rows.concat()), Coverage::Grid, Target::Open).unwrap()
        });
        prop_assert_eq!((a.sectors(), a.cells(), a.now()), (b.sectors(), b.cells(), b.now()));
        prop_assert_eq!(a.floors(2030), b.floors(2030));
    }
}
