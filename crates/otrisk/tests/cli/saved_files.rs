//! Each ordinary way of saving a book, a cells file or a scenario gives the plan of the clean one.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::{Sandbox, assert_close, number};

const BOOK: &str = r#"format = 1
years = [2025, 2030, 2035]
[book]
file = "data"
exposure = "Exposure (EUR)"
sector = "Sector"
score = "Emission intensity"
better = "lower"
rating = "Rating"
lgd = "LGD"
maturity = "Maturity"
edges = [100]
unscored = "drop"
[target]
score = 215
[cost]
score = 1e-7
power = 2
"#;
const CELLS: &str = r#"format = 1
years = [2025, 2030, 2035]
[cells]
file = "data"
better = "lower"
[cost]
score = 0.001
power = 2
sector_change = 0.05
"#;
const CELLS_FILE: &str = "sector,score,now,target,risk,floor_2030
Real estate,30.5,12500.25,0,0.021,4000
Real estate,10,1250,14000,0.052,0
Énergie,41.25,8000,1500.5,0.013,2000
Énergie,20,0,6250,0.034,0
";

type Rows = Vec<Vec<String>>;

/// Saves a part of the example book, and a cells file, in one way, and compares the plans.
fn assert_same_plans(save: impl Fn(Rows) -> Vec<u8>) {
    let sandbox = Sandbox::new();
    sandbox.solve(&["init", "example"]);
    let loans = sandbox.read("example/loans.csv");
    let sample: Vec<&str> = loans.lines().step_by(25).collect();
    for (scenario, clean) in [(BOOK, sample.join("\n").as_str()), (CELLS, CELLS_FILE)] {
        let rows = clean
            .lines()
            .map(|line| line.split(',').map(str::to_owned).collect());
        let [expected, found] = [clean.into(), save(rows.collect())].map(|file: Vec<u8>| {
            sandbox.write("scenario.toml", scenario).write("data", file);
            sandbox.solve(&["plan", "scenario.toml", "--ties", "any"])
        });
        for key in ["objective", "total_exposure"] {
            assert_close(&found[key], number(&expected[key]), 1e-9);
        }
        assert_eq!(
            found["cells"].as_array().unwrap().len(),
            expected["cells"].as_array().unwrap().len()
        );
    }
}

fn text(rows: &Rows, separator: &str, line_end: &str) -> String {
    rows.iter()
        .map(|row| row.join(separator) + line_end)
        .collect()
}

fn commas(rows: &Rows) -> Vec<u8> {
    text(rows, ",", "\n").into()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

/// Rewrites each value for which `change` has another spelling.
fn respelled(mut rows: Rows, change: impl Fn(&str) -> Option<String>) -> Rows {
    for value in rows.iter_mut().flatten() {
        if let Some(new) = change(value) {
            *value = new;
        }
    }
    rows
}

/// A number with thousands set off and four decimals.
fn formatted(value: &str, thousands: &str, mark: &str) -> Option<String> {
    let digits = format!("{:.4}", value.parse::<f64>().ok()?);
    let (whole, fraction) = digits.split_once('.')?;
    let groups = whole
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy);
    Some(format!(
        "{}{mark}{fraction}",
        groups.collect::<Vec<_>>().join(thousands)
    ))
}

fn date_parts(value: &str) -> Option<[&str; 3]> {
    value.split('-').collect::<Vec<_>>().try_into().ok()
}

#[test]
fn utf8_with_a_mark_and_windows_line_ends() {
    assert_same_plans(|rows| format!("\u{feff}{}", text(&rows, ",", "\r\n")).into());
}

#[test]
fn unicode_text_from_excel() {
    assert_same_plans(|rows| utf16(&text(&rows, "\t", "\r\n")));
}

#[test]
fn a_legacy_code_page_and_old_mac_line_ends() {
    assert_same_plans(|rows| text(&rows, ",", "\r").chars().map(|c| c as u8).collect());
}

#[test]
fn semicolons_decimal_commas_and_the_day_first() {
    assert_same_plans(|rows| {
        let date = |value: &str| date_parts(value).map(|[y, m, d]| format!("{d}.{m}.{y}"));
        let rows = respelled(rows, |value| {
            formatted(value, ".", ",").or_else(|| date(value))
        });
        text(&rows, ";", "\r\n").into()
    });
}

#[test]
fn quotes_thousands_commas_and_the_month_first() {
    assert_same_plans(|rows| {
        let date = |value: &str| date_parts(value).map(|[y, m, d]| format!("{m}/{d}/{y}"));
        let rows = respelled(rows, |value| {
            formatted(value, ",", ".").or_else(|| date(value))
        });
        commas(&respelled(rows, |value| Some(format!("\"{value}\""))))
    });
}

#[test]
fn any_case_and_spacing_in_headers_and_sectors() {
    assert_same_plans(|mut rows| {
        for value in rows.iter_mut().step_by(2).flatten() {
            *value = format!(" {} ", value.to_uppercase().replace([' ', '_'], "\u{a0} "));
        }
        commas(&rows)
    });
}

#[test]
fn titles_blank_rows_a_total_and_a_footnote() {
    assert_same_plans(|mut rows| {
        let sum = |column: usize| rows[1..].iter().map(|row| row[column].parse::<f64>()).sum();
        let sums = (1..rows[0].len())
            .map(sum)
            .map(|sum: Result<f64, _>| sum.map(|s| s.to_string()));
        let total = ["Total".to_owned()]
            .into_iter()
            .chain(sums.map(Result::unwrap_or_default));
        rows.push(total.collect());
        rows.insert(2, Vec::new());
        format!(
            "Made-up loans\nAs of: 2025\n\n{}\nSource: ledger, unaudited\n",
            text(&rows, ",", "\n")
        )
        .into()
    });
}

#[test]
fn rows_and_columns_in_another_order_and_one_more_column() {
    assert_same_plans(|mut rows| {
        rows[1..].reverse();
        for row in &mut rows {
            row.push("\"two\nlines\"".into());
            row.reverse();
        }
        commas(&rows)
    });
}

#[test]
fn a_workbook_with_a_cover_sheet_and_stored_numbers() {
    assert_same_plans(|rows| {
        let mut workbook = Workbook::new();
        workbook.add_worksheet().write(0, 0, "About").unwrap();
        let sheet = workbook.add_worksheet();
        let format = |code| Format::new().set_num_format(code);
        for (row, values) in (2..).zip(&rows) {
            for (column, value) in (1..).zip(values) {
                let percent = value
                    .strip_suffix('%')
                    .map(|digits| digits.parse::<f64>().unwrap());
                if let Ok(number) = value.parse::<f64>() {
                    sheet.write(row, column, number)
                } else if let Some(percent) = percent {
                    sheet.write_with_format(row, column, percent / 100.0, &format("0%"))
                } else if date_parts(value).is_some() {
                    let date = ExcelDateTime::parse_from_str(value).unwrap();
                    sheet.write_with_format(row, column, &date, &format("dd/mm/yy"))
                } else {
                    sheet.write(row, column, value)
                }
                .unwrap();
            }
        }
        workbook.save_to_buffer().unwrap()
    });
}

#[test]
fn a_scenario_saved_by_notepad() {
    let sandbox = Sandbox::new();
    let clean = format!("# Énergie\n{CELLS}");
    let windows = clean.replace('\n', "\r\n");
    let legacy = windows.chars().map(|c| c as u8).collect();
    let files = [
        clean.into(),
        format!("\u{feff}{windows}").into(),
        utf16(&windows),
        legacy,
    ];
    let objectives = files.map(|file: Vec<u8>| {
        sandbox
            .write("data", CELLS_FILE)
            .write("scenario.toml", file);
        number(&sandbox.solve(&["plan", "scenario.toml"])["objective"])
    });
    assert_eq!(objectives, [objectives[0]; 4]);
}
