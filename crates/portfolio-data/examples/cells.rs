//! Groups a small made-up loan book into cells, with a target that lowers its mean score.

use portfolio_data::{
    Bins, Book, BookLayout, Coverage, Error, Exposure, Portfolio, ReadOptions, Table, Target,
    Unscored,
};

const LOANS: &str = "Made-up loans at year end

Loan;Sector;Drawn;Rating;Maturity;ESG risk
1;Power;1.200.000,00 €;Baa2;31.12.2032;41,5
2;Power;800.000,00 €;A- (stable);30.06.2028;14,0
3;Steel;950.000,00 €;S&P BB+;31.03.2027;38,0
4;STEEL;300.000,00 €;BBB;30.09.2035;22,5
5;Steel;150.000,00 €;BB;30.09.2029;n/a
Total;;3.400.000,00 €;;;
";

fn main() -> Result<(), Error> {
    let table = Table::from_bytes("loans.csv", LOANS.as_bytes(), &ReadOptions::default())?;
    let mut layout = BookLayout::new(Exposure::Column("Drawn".into()), "Sector");
    layout.score = Some("ESG risk".into());
    layout.rating = Some("Rating".into());
    layout.maturity = Some("Maturity".into());
    layout.unscored = Unscored::Drop;
    let book = Book::read(&table, &[], &layout)?;
    let bins = Bins::Edges(vec![30.0]);
    let portfolio = Portfolio::from_book(&book, &bins, Coverage::Occupied, Target::Score(25.0))?;

    for note in portfolio.notes() {
        println!("{note}");
    }
    let (now, floors) = (portfolio.now(), portfolio.floors(2030));
    let target = portfolio.target().unwrap_or_default();
    println!("sector  score    now  target  floor in 2030");
    for (index, cell) in portfolio.cells().iter().enumerate() {
        let (sector, score) = (&portfolio.sectors()[cell.sector()], cell.score());
        let (now, target, floor) = (now[index], target[index], floors[index]);
        println!("{sector:6} {score:6.1} {now:6.3} {target:7.3} {floor:6.3}");
    }
    Ok(())
}
