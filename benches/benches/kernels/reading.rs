//! A million made-up loans, from the bytes of a CSV file to cells.

use std::cell::LazyCell;

use criterion::{Criterion, SamplingMode, Throughput};
use portfolio_data::{
    Bins, Book, BookLayout, Coverage, Error, Exposure, Portfolio, ReadOptions, Table, Target,
};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

const LOANS: u64 = 1_000_000;
const RATINGS: [&str; 6] = ["AA-", "A", "Baa1", "BBB-", "BB+", "B"];

pub fn benchmarks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("reading");
    group
        .sampling_mode(SamplingMode::Flat)
        .throughput(Throughput::Elements(LOANS));
    for (name, european) in [
        ("million loans", false),
        ("million loans, European style", true),
    ] {
        let file = LazyCell::new(|| book(european));
        group.bench_function(name, |bencher| {
            let bytes = file.as_bytes();
            bencher.iter(|| cells(bytes).expect("the book is valid"));
        });
    }
    group.finish();
}

fn cells(file: &[u8]) -> Result<Portfolio, Error> {
    let table = Table::from_bytes("loans.csv", file, &ReadOptions::default())?;
    let mut layout = BookLayout::new(Exposure::Column("exposure".into()), "sector");
    (layout.id, layout.score) = (Some("borrower".into()), Some("score".into()));
    (layout.rating, layout.lgd) = (Some("rating".into()), Some("lgd".into()));
    layout.maturity = Some("maturity".into());
    let book = Book::read(&table, &[], &layout)?;
    Portfolio::from_book(&book, &Bins::default(), Coverage::Occupied, Target::Open)
}

/// The European style has semicolons, decimal commas, euro signs and the day first.
fn book(european: bool) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut draw = |below: usize| random.random_range(0..below as u64) as usize;
    let mut text = "loan;borrower;sector;exposure;rating;lgd;maturity;score\n".to_owned();
    for loan in 0..LOANS {
        let (thousands, units, cents) = (1 + draw(999), draw(1000), draw(100));
        let (year, month, day) = (2026 + draw(20), 1 + draw(12), 1 + draw(28));
        let (whole, tenth) = (draw(100), draw(10));
        let [exposure, maturity, score] = match european {
            true => [
                format!("{thousands}.{units:03},{cents:02} €"),
                format!("{day:02}.{month:02}.{year}"),
                format!("{whole},{tenth}"),
            ],
            false => [
                format!("{thousands}{units:03}.{cents:02}"),
                format!("{year}-{month:02}-{day:02}"),
                format!("{whole}.{tenth}"),
            ],
        };
        let (borrower, sector, lgd) = (draw(300_000), draw(20), 20 + draw(40));
        let rating = RATINGS[draw(RATINGS.len())];
        text += &format!(
            "L{loan:07};B{borrower:06};Sector {sector};{exposure};{rating};{lgd}%;{maturity};{score}\n"
        );
    }
    if european {
        text
    } else {
        text.replace(';', ",")
    }
}
