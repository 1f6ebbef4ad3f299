//! Joins, latest rows, currencies, and the account of every row.

use portfolio_data::{
    Book, BookLayout, Defaulted, Error, Join, Loan, Reason, Unclassified, Unit, Unrated, Unscored,
};

use crate::support::*;

const GAPS: &str = "id,sector,exposure,score,rating
a,Power,10,20,A
b,Power,30,40,BBB
c,Power,5,,A
d,Power,6,30,NR
e,Power,7,30,D
f,,8,30,A
g,Power,0,30,A
";

fn with_gaps(set: impl FnOnce(&mut BookLayout)) -> Result<Book, Error> {
    book(GAPS, |layout| {
        (layout.id, layout.rating) = (named("id"), named("rating"));
        (layout.unclassified, layout.unscored) = (Unclassified::Drop, Unscored::Drop);
        (layout.unrated, layout.defaulted) = (Unrated::Drop, Defaulted::Drop);
        set(layout);
    })
}

fn loan<'a>(book: &'a Book, id: &str) -> &'a Loan {
    book.loans().iter().find(|loan| loan.id() == id).unwrap()
}

fn exposures(book: &Book) -> Vec<f64> {
    book.loans().iter().map(Loan::exposure).collect()
}

#[test]
fn every_row_is_used_or_reported_with_its_reason_and_exposure() {
    let book = with_gaps(|_| {}).unwrap();
    let rows = book
        .left_out()
        .iter()
        .map(|row| (row.row(), row.id(), row.exposure(), row.reason()));
    let expected = [
        (4, "c", Some(5.0), Reason::Unscored),
        (5, "d", Some(6.0), Reason::Unrated),
        (6, "e", Some(7.0), Reason::Defaulted),
        (7, "f", Some(8.0), Reason::Unclassified),
        (8, "g", Some(0.0), Reason::NoExposure),
    ];
    assert_eq!(rows.collect::<Vec<_>>(), expected);
    assert_eq!((exposures(&book), book.rows_read()), (vec![10.0, 30.0], 7));
    assert!(
        book.notes()
            .iter()
            .any(|note| note.message().contains("(no score), 7.6%"))
    );
}

#[test]
fn no_row_is_dropped_unless_the_user_says_so() {
    assert_refused(
        with_gaps(|l| l.unscored = Unscored::Error),
        &["row 4", "\"c\"", "`unscored`"],
    );
    assert_refused(
        with_gaps(|l| l.unrated = Unrated::Error),
        &["row 5", "`unrated`"],
    );
    assert_refused(
        with_gaps(|l| l.defaulted = Defaulted::Error),
        &["row 6", "`defaulted`"],
    );
    assert_refused(
        with_gaps(|l| l.unclassified = Unclassified::Error),
        &["row 7", "`unclassified`"],
    );
    for (exposure, problem) in [
        ("-5", "negative"),
        ("(5)", "negative"),
        ("NaN", "missing"),
        ("", "missing"),
    ] {
        let text = format!("sector,exposure,score\nPower,1,1\nPower,{exposure},1");
        assert_refused(
            book(&text, |_| {}),
            &["row 3, column \"exposure\"", problem],
        );
    }
    assert_refused(
        book("sector,exposure,score\nPower,0,1", |_| {}),
        &["no loan is left"],
    );
}

#[test]
fn gaps_can_be_filled_with_the_sector_s_mean() {
    let book = with_gaps(|layout| {
        (layout.unscored, layout.unrated) = (Unscored::SectorMean, Unrated::SectorMean);
        layout.defaulted = Defaulted::Keep;
    });
    let book = book.unwrap();
    let found = [
        loan(&book, "c").score().unwrap(),
        loan(&book, "d").spread().unwrap(),
    ];
    assert_near(
        &found,
        &[
            (200.0 + 1200.0 + 13.0 * 30.0) / 53.0,
            (15.0 * 0.0025 + 0.3) / 45.0,
        ],
    );
    assert_eq!(loan(&book, "e").spread(), Some(f64::INFINITY));

    let text = "sector,exposure,score\nPower,1,1\nSteel,2,";
    assert_refused(
        self::book(text, |l| l.unscored = Unscored::SectorMean),
        &["\"Steel\"", "no mean"],
    );
}

#[test]
fn spellings_of_a_sector_are_one_sector() {
    let names = [
        "Real  estate",
        "real estate",
        "Real estate",
        "Real estate",
        "Cafe\u{301}",
        "CAFÉ",
        "CAFÉ",
    ];
    let rows: String = names.map(|name| format!("{name},1,1\n")).concat();
    let book = book(&format!("sector,exposure,score\n{rows}"), |_| {}).unwrap();
    assert_eq!(book.sectors(), ["CAFÉ", "Real estate"]);
}

#[test]
fn latest_keeps_one_row_for_each_id_and_refuses_a_tie() {
    let latest = |rows: &str| {
        let text = format!("id,date,sector,exposure,score\n{rows}");
        book(&text, |layout| {
            (layout.id, layout.latest) = (named("id"), named("date"))
        })
    };
    let book =
        latest("a,2/13/2020,P,1,1\nA,11/1/2020,P,2,2\na,3/1/2019,P,3,\nb,1/1/2020,P,4,4").unwrap();
    assert_eq!(exposures(&book), [2.0, 4.0]);
    assert!(
        book.left_out()
            .iter()
            .all(|row| row.reason() == Reason::Superseded)
    );
    assert_eq!(
        exposures(&latest("a,2020,P,1,1\na,2020,P,1.0,1").unwrap()),
        [1.0]
    );
    assert_refused(
        latest("a,2020,P,1,1\na,2020,P,2,1"),
        &["row 3", "two latest rows"],
    );
    assert_refused(latest("a,2020,P,1,1\na,,P,2,1"), &["row 3", "`latest`"]);
}

fn joined(scores: &str) -> Result<Book, Error> {
    let loans = table("id,sector,exposure\nab,Power,1\ncd,Power,2\nef,Steel,3");
    let mut layout = layout();
    layout.unscored = Unscored::Drop;
    Book::read(
        &loans,
        &[Join::new(&table(scores), "id", "ticker")],
        &layout,
    )
}

#[test]
fn a_join_adds_columns_and_reports_what_it_missed() {
    let book =
        joined("ticker,sector,score\n AB ,Other,7\ncd,Other,8\ncd,Else,8.0\nzz,Other,9").unwrap();
    assert_eq!(book.sectors(), ["Power"]);
    assert_eq!(
        book.loans().iter().map(Loan::score).collect::<Vec<_>>(),
        [Some(7.0), Some(8.0)]
    );
    let note = book.notes()[0].message();
    assert!(
        note.contains("2 of 3 rows (66%)") && note.contains("\"ef\""),
        "{note}"
    );
    assert_refused(
        joined("ticker,score\nab,7\nAB,8"),
        &["row 3", "row 2", "one row for each key"],
    );
    assert_refused(joined("ticker,score\nxy,7"), &["\"ab\"", "\"xy\"", "`on`"]);
    assert_refused(joined("ticker,scores\nab,7"), &["Did you mean \"scores\"?"]);
}

#[test]
fn mixed_currencies_need_rates() {
    let rates = || vec![("eur".to_owned(), 1.0), ("GBP".to_owned(), 1.25)];
    for text in [
        "sector,exposure,score,Currency\nP,10,1,EUR\nP,20,2,gbp",
        "sector,exposure,score,exposure_currency\nP,10,1,EUR\nP,20,2,£",
        "sector,exposure,score\nP,€10,1\nP,£20,2",
    ] {
        assert_refused(book(text, |_| {}), &["row 3", "EUR, GBP", "`rates"]);
        let book = book(text, |layout| layout.rates = rates()).unwrap();
        assert_eq!(
            (exposures(&book), book.currency()),
            (vec![10.0, 25.0], Some("EUR"))
        );
        assert_refused(
            self::book(text, |l| l.rates = rates()[..1].to_vec()),
            &["row 3", "no rate"],
        );
        assert_refused(
            self::book(text, |l| l.rates = vec![("EUR".into(), f64::NAN)]),
            &["`rates`"],
        );
    }
    let converted = "sector,exposure,score,currency\nP,10,1,USD\nP,20,2,GBP";
    assert_eq!(
        book(converted, |l| l.currency = named("EUR"))
            .unwrap()
            .currency(),
        Some("EUR")
    );
}

#[test]
fn a_rate_under_a_percent_heading_is_proven_or_asked_for() {
    let lgds = |name: &str, values: [&str; 2], unit| {
        let text = format!(
            "sector,exposure,score,{name}\nP,1,1,{}\nP,1,2,{}",
            values[0], values[1]
        );
        let book = book(&text, |layout| {
            (layout.lgd, layout.lgd_unit) = (named(name), unit)
        })?;
        Ok(book
            .loans()
            .iter()
            .filter_map(Loan::lgd)
            .collect::<Vec<_>>())
    };
    assert_eq!(lgds("LGD (%)", ["45", "0.5"], None).unwrap(), [0.45, 0.005]);
    assert_eq!(
        lgds("LGD (%)", ["45%", "0.5%"], None).unwrap(),
        [0.45, 0.005]
    );
    assert_eq!(
        lgds("LGD", ["0.5", "1"], Some(Unit::Percent)).unwrap(),
        [0.005, 0.01]
    );
    assert_refused(
        lgds("LGD (%)", ["0.4", "0.5"], None),
        &["row 2", "`lgd_unit`"],
    );
    assert_refused(
        lgds("LGD", ["0.4", "45"], None),
        &["row 3", "0 to 1", "`lgd_unit`"],
    );
}

#[test]
fn a_maturity_needs_only_its_year() {
    let text = "sector,exposure,score,due\nP,1,1,01/02/2031\nP,1,2,2032\nP,1,3,1/2/75\nP,1,4,";
    let book = book(text, |layout| layout.maturity = named("due")).unwrap();
    let years: Vec<_> = book.loans().iter().map(Loan::maturity).collect();
    assert_eq!(years, [Some(2031), Some(2032), Some(2075), None]);
    assert!(
        book.notes()[0]
            .message()
            .contains("1 loan with no maturity")
    );
}
