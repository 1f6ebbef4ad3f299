//! Encodings, separators, and the rows around and between the records.

use portfolio_data::limits::{MAX_COLUMNS, MAX_FILE_BYTES};
use portfolio_data::{Header, Skip, Table, decode_text, read_bytes};

use crate::support::*;

const HEADER: &str = "id,sector,exposure,score\n";
const POWER: &str = "a,Power,100,10\nb,Power,250,20\n";
const STEEL: &str = "c,Steel,300,30\nd,Steel,470,40\n";

fn exposures(table: &Table) -> Vec<f64> {
    table.column("exposure").unwrap().numbers().unwrap()
}

/// Checks that the four loans are read, and which other rows are skipped.
#[track_caller]
fn assert_skips(parts: &[&str], expected: &[(usize, Skip)]) {
    let table = table(parts.concat());
    assert_eq!(exposures(&table), [100.0, 250.0, 300.0, 470.0]);
    let skipped: Vec<_> = table
        .skipped()
        .iter()
        .map(|row| (row.row(), row.reason()))
        .collect();
    assert_eq!(skipped, expected);
    assert_eq!(table.notes().is_empty(), expected.is_empty());
}

#[test]
fn titles_above_the_header_are_skipped() {
    use Skip::Title;
    assert_skips(&["Loan book\n\n", HEADER, POWER, STEEL], &[(1, Title)]);
    assert_skips(&["Loans,,Figures,\n", HEADER, POWER, STEEL], &[(1, Title)]);
    assert_skips(
        &[
            "# From: a, b, c, d\nDate:,2030-01-01\n",
            HEADER,
            POWER,
            STEEL,
        ],
        &[(1, Title), (2, Title)],
    );
    assert_skips(
        &["Report,Loans,Year,2030\n\n", HEADER, POWER, STEEL],
        &[(1, Title)],
    );
    assert_skips(
        &["Year,2030\nid,exposure\na,100\nb,250\nc,300\nd,470"],
        &[(1, Title)],
    );
}

#[test]
fn headings_units_and_footers_are_skipped() {
    use Skip::{Note, RepeatedHeader, Units};
    assert_skips(&[HEADER, ",,EUR m,points\n", POWER, STEEL], &[(2, Units)]);
    assert_skips(
        &[HEADER, "Power\n", POWER, "\nSteel,,,\n", STEEL],
        &[(2, Note), (6, Note)],
    );
    assert_skips(&[HEADER, POWER, HEADER, STEEL], &[(4, RepeatedHeader)]);
    assert_skips(
        &[HEADER, POWER, STEEL, "Source: ledger, unaudited, draft\n"],
        &[(6, Note)],
    );
    assert_skips(
        &[HEADER, POWER, STEEL, "\nPrinted,2030-01-01\n,,,\n"],
        &[(7, Note)],
    );
}

#[test]
fn totals_are_skipped_however_they_are_labelled() {
    use Skip::Total;
    for label in [
        "Total,",
        ",Total",
        "Grand Total,",
        "TOTAL:,All",
        ",",
        "All loans,",
        "Summe,",
    ] {
        let score = if label == "All loans," { "" } else { "25" };
        assert_skips(
            &[HEADER, POWER, STEEL, label, ",1120,", score],
            &[(6, Total)],
        );
    }
    for (power, steel) in [
        (",Power Total,350,15\n", ",Steel Total,770,35\n"),
        ("Subtotal,Power,350,15\n", "Subtotal,Steel,770,35\n"),
        ("Total,Power,350,15\n", "Total,Steel,770,35\n"),
        (",Power,350,\n", ",Steel,770,\n"),
        (",Power,350,15\n", ",Steel,770,35\n"),
    ] {
        assert_skips(
            &[HEADER, POWER, power, STEEL, steel],
            &[(4, Total), (7, Total)],
        );
        assert_skips(
            &[HEADER, power, POWER, steel, STEEL],
            &[(2, Total), (5, Total)],
        );
    }
}

#[test]
fn loans_that_resemble_totals_or_notes_are_kept() {
    for row in [
        "Total,Oil,500,30",
        "Total SA,Oil,500,",
        "Total Produce,,500,30",
        "e,,500,",
        ",,470,7",
        "Notebook Ltd,Oil,,",
    ] {
        let table = table([HEADER, POWER, STEEL, row].concat());
        assert_eq!(table.len(), 5, "{row}");
    }
    assert_eq!(table("id,score\na,1\nb,2\nc,\n").len(), 3);
    assert_eq!(table("id,sector\na,Power\nb,Steel\n").len(), 2);
}

#[test]
fn rows_are_numbered_as_a_spreadsheet_shows_them() {
    let table = table("Title\r\n\r\nid,exposure\r\n\"two\r\nlines\",1\r\n\r\nb,oops\r\nc,3\r\n");
    assert_eq!(table.column("id").unwrap().text(0), "two\r\nlines");
    assert_refused(table.column("exposure").unwrap().numbers(), &["row 6,"]);
}

#[test]
fn a_filtered_table_keeps_its_row_numbers() {
    let table = table([HEADER, POWER, STEEL].concat());
    let steel = table.filtered(|record| record >= 2).unwrap();
    assert_eq!(
        (exposures(&steel), steel.row_number(0)),
        (vec![300.0, 470.0], 4)
    );
    assert!(table.filtered(|_| false).is_none());
}

#[test]
fn separators_are_found_despite_decimal_commas() {
    assert_eq!(
        table("1,5;2,5\n3,5;4,5").matrix().unwrap(),
        [[1.5, 2.5], [3.5, 4.5]]
    );
    assert_eq!(
        table("1,5\n3,5").matrix().unwrap(),
        [[1.0, 5.0], [3.0, 5.0]]
    );
    assert_eq!(
        exposures(&table("exposure\n1,5\n2\n3,25")),
        [1.5, 2.0, 3.25]
    );
    assert_eq!(exposures(&table("sep=|\na|exposure\nx, y|2")), [2.0]);
    assert_eq!(
        exposures(&table("a, exposure\r \"x, y\" , 2\r\"Big\" Oil,3")),
        [2.0, 3.0]
    );
}

#[test]
fn a_matrix_has_no_header_and_may_hold_infinity() {
    let table = read_with("Costs\n0,inf\n2,0\n", |options| {
        options.header = Header::Absent
    })
    .unwrap();
    assert_eq!(table.matrix().unwrap(), [[0.0, f64::INFINITY], [2.0, 0.0]]);
    let faulty = read_with("x,1\n2,0\n3,4", |options| options.header = Header::Absent).unwrap();
    assert_refused(faulty.matrix(), &["row 1", "not a number"]);
    assert_refused(
        self::table("0,1\n2\n3,4").matrix(),
        &["row 2", "column 2", "blank"],
    );
    let coded = read_with("3511,2410\n1,2", |options| options.header = Header::Present).unwrap();
    assert_eq!(coded.column("2410").unwrap().numbers().unwrap(), [2.0]);
}

#[test]
fn faults_that_would_shift_or_swallow_rows_are_refused() {
    assert_refused(
        read([HEADER, POWER, "c,Steel,1,300,30\n"].concat()),
        &["row 4", "quotes"],
    );
    assert_refused(
        read([HEADER, POWER, "c,Steel,1,300,\n"].concat()),
        &["row 4", "quotes"],
    );
    assert_refused(
        read([HEADER, "\"e,Oil,1,1\n", POWER].concat()),
        &["row 2", "never closed"],
    );
    assert_refused(
        read([HEADER, "\"e,Oil,1,1\n\"f\",Oil,1,1"].concat()),
        &["row 2", "never closed"],
    );
    assert_refused(
        read([HEADER, "e,Oil,1,\nf,Oil300,30\n"].concat()),
        &["row 3", "separator"],
    );
    assert_refused(read("<html><table><tr><td>1"), &["web page"]);
    assert_refused(read(""), &["no table"]);
    assert_refused(read(HEADER), &["no rows"]);
    assert_refused(read("%PDF-1.7"), &["neither text nor a workbook"]);
}

#[test]
fn columns_are_found_in_any_case_and_spacing() {
    let table = table("\"Total\nESG  Score\",Loan_Size,PD,pd\n1,2,3,4");
    assert_eq!(table.column("total esg score").unwrap().text(0), "1");
    assert_eq!(table.column("LOAN SIZE").unwrap().text(0), "2");
    assert_eq!(table.column("pd").unwrap().text(0), "4");
    assert_refused(table.column("Pd"), &["2 columns"]);
    assert_refused(table.column("loan sise"), &["Did you mean \"Loan_Size\"?"]);
    assert_refused(table.column("sector"), &["The columns are"]);
}

#[test]
fn every_usual_encoding_gives_the_same_names() {
    let text = |name: &str| format!("sector,exposure\n{name},1\n");
    let name = |bytes: &[u8]| table(bytes).column("sector").unwrap().text(0).to_owned();
    for (encoding, sector) in [
        (encoding_rs::WINDOWS_1252, "Énergie et métaux"),
        (encoding_rs::WINDOWS_1251, "Энергетика и металлы"),
        (encoding_rs::SHIFT_JIS, "エネルギーと金属"),
        (encoding_rs::UTF_8, "Énergie"),
    ] {
        assert_eq!(name(&encoding.encode(&text(sector)).0), sector);
    }
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{}", text("Énergie"));
        let utf16 =
            |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        assert_eq!(name(text.as_bytes()), "Énergie");
        assert_eq!(name(&utf16(u16::to_le_bytes)), "Énergie");
        assert_eq!(name(&utf16(u16::to_be_bytes)), "Énergie");
    }
    assert_eq!(
        decode_text("a", b"\xef\xbb\xbf\xc3\xa9 \xe9\r\nb\r").unwrap(),
        "é é\nb\n"
    );
}

#[test]
fn a_guessed_code_page_is_reported_and_can_be_set() {
    let bytes = b"sector,exposure\n\xa3\xf3d\x9f,1\n";
    assert!(table(bytes).notes()[0].message().contains("`encoding`"));
    let table = read_with(bytes, |options| options.encoding = named("windows-1250")).unwrap();
    assert_eq!(table.column("sector").unwrap().text(0), "Łódź");
    assert_refused(
        read_with(bytes, |options| options.encoding = named("ansi?")),
        &["`encoding`"],
    );
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_refused(read("1,".repeat(MAX_COLUMNS + 1)), &["limit", "columns"]);
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    assert_refused(read_bytes(sparse.path()), &["limit", "bytes"]);
}
