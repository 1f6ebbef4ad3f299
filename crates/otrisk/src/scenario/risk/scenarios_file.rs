//! A `scenarios` file: equally likely rows of loss rates, by sector or by cell.

use portfolio_data::{Column, Error, Header, Kind, Table, name_key};

use super::origins::File;
use crate::scenario::Setting;
use crate::scenario::words::misspelling;
use crate::shell::Failure;

/// Headings of a first column that only counts the rows.
const ROW_LABELS: [&str; 7] = [
    "scenario",
    "id",
    "index",
    "path",
    "row",
    "run",
    "simulation",
];

/// One scenario after another.
pub struct Rates {
    /// Whether a row has a rate for each sector, or else for each cell, in the portfolio's order.
    pub by_sector: bool,
    pub columns: usize,
    pub rates: Vec<f64>,
}

pub fn read(setting: &Setting, key: &str, file: &File) -> Result<Rates, Failure> {
    let (source, mut options) = (setting.source, file.options.clone());
    options.expected = setting.portfolio.sectors().to_vec();
    let mut table = source.table(key, file.name, &options)?;
    if !table.has_header() && starts_with_numeric_names(&table, setting) {
        options.header = Header::Present;
        table = source.table(key, file.name, &options)?;
        source.context.warn(format!(
            "{}: took the numbers in the first row as the columns' names",
            table.name()
        ));
    }
    let (by_sector, columns) = choose_columns(&table, setting)?;
    let values = columns
        .iter()
        .map(Column::numbers)
        .collect::<Result<Vec<_>, _>>()?;
    let rates: Vec<f64> = (0..table.len())
        .flat_map(|record| values.iter().map(move |values| values[record]))
        .collect();
    source.pass_on(table.notes());
    super::warn_of_unused(source, &table, |name| {
        ROW_LABELS.contains(&name_key(name).as_str())
            || columns.iter().any(|column| column.name() == name)
    });
    if let Some(index) = rates.iter().position(|rate| rate.abs() > 1.0) {
        let problem = format!(
            "the loss is {} times the amount held; if that is a percentage, write 2% as 0.02 or 2%",
            rates[index]
        );
        source
            .context
            .warn(columns[index % columns.len()].error(index / columns.len(), problem));
    }
    Ok(Rates {
        by_sector,
        columns: columns.len(),
        rates,
    })
}

/// Whether the first row holds the sectors' codes, or counts the cells from 0 or from 1.
fn starts_with_numeric_names(table: &Table, setting: &Setting) -> bool {
    let first: Vec<&str> = table.columns().map(|column| column.text(0)).collect();
    let counts_from = |start: usize| {
        first
            .iter()
            .zip(start..)
            .all(|(text, count)| *text == count.to_string())
    };
    let names_sectors = setting
        .portfolio
        .sectors()
        .iter()
        .all(|sector| first.contains(&sector.as_str()));
    names_sectors || counts_from(1) && first.len() > 1 || counts_from(0) && first.len() > 2
}

/// The columns in the portfolio's order, and whether they are by sector.
fn choose_columns<'t>(
    table: &'t Table,
    setting: &Setting,
) -> Result<(bool, Vec<Column<'t>>), Error> {
    let (sectors, cells) = (setting.portfolio.sectors(), setting.portfolio.cells());
    let mut columns: Vec<Column> = table.columns().collect();
    let keys: Vec<String> = columns
        .iter()
        .map(|column| name_key(column.name()))
        .collect();
    let is_headed = |name: &String| keys.contains(&name_key(name));
    let by_name = |names: &[String]| {
        names
            .iter()
            .map(|name| table.column(name))
            .collect::<Result<_, _>>()
    };
    if setting.cell_names.iter().all(is_headed) {
        return Ok((false, by_name(setting.cell_names)?));
    }
    let first = columns[0];
    let has_labels = ROW_LABELS.contains(&keys[0].as_str())
        || first.kind() != Kind::Number
        || table.has_header() && !first.is_named();
    if has_labels && !sectors.iter().any(|sector| name_key(sector) == keys[0]) {
        columns.remove(0);
    }
    let cell_sectors = cells.iter().map(|cell| name_key(&sectors[cell.sector()]));
    let follows_cells = columns
        .iter()
        .map(|column| name_key(column.name()))
        .eq(cell_sectors);
    if cells.len() > sectors.len() && follows_cells {
        return Ok((false, columns));
    }
    match sectors.iter().find(|sector| !is_headed(sector)) {
        None => Ok((true, by_name(sectors)?)),
        Some(_) if !sectors.iter().any(is_headed) && columns.len() == cells.len() => Ok((false, columns)),
        Some(sector) => Err(table.error(format!(
            "there is no column for the portfolio's sector \"{sector}\"{}. Head one column with each sector's name, or give one column for each of the {} cells, in their order",
            misspelling(sector, columns.iter().map(Column::name), sectors),
            cells.len()
        ))),
    }
}
