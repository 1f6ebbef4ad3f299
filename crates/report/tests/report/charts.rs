use otrisk_report::{Axis, Chart, Series};

/// The text of each label.
fn labels(svg: &str) -> Vec<&str> {
    let elements = svg.split("</text>").filter(|part| part.contains("<text"));
    elements
        .filter_map(|part| part.rsplit('>').next())
        .collect()
}

fn line(y: Axis, values: &[f64]) -> String {
    let points = (0..).map(f64::from).zip(values.iter().copied());
    Chart::new("", Axis::categories([""; 4]), y)
        .line(Series::new("", points).markers())
        .to_svg()
}

#[test]
fn ticks_are_round_and_cover_the_data() {
    let plain = || Axis::new("");
    assert_eq!(
        labels(&line(plain(), &[17.0, 22.8])),
        ["17", "18", "19", "20", "21", "22", "23"]
    );
    assert_eq!(
        labels(&line(plain().percent(), &[0.031, 0.042]))[..2],
        ["3.0%", "3.2%"]
    );
    assert_eq!(
        labels(&line(plain().log(), &[0.02, 30.0])),
        ["0.01", "0.1", "1", "10", "100"]
    );
    assert_eq!(
        labels(&line(plain().with_zero(), &[3e9, 4e9])),
        ["0", "1bn", "2bn", "3bn", "4bn"]
    );
}

#[test]
fn awkward_data_still_draws() {
    let awkward: [&[f64]; 7] = [
        &[],
        &[0.0],
        &[5.0, 5.0],
        &[1.0, f64::NAN, f64::INFINITY, 2.0],
        &[-1.0, 0.0],
        &[1e-300, 1e300],
        &[f64::MIN, f64::MAX],
    ];
    for values in awkward {
        for axis in [Axis::new(""), Axis::new("").log()] {
            let svg = line(axis, values);
            assert!(
                !svg.contains("NaN") && !svg.contains("inf"),
                "{values:?}: {svg}"
            );
            assert!(labels(&svg).len() >= 2, "{values:?}: {svg}");
        }
    }
}

#[test]
fn crowded_years_are_thinned_and_long_names_are_shortened() {
    let years = Axis::new("").ticks((2025..2048).map(f64::from));
    let svg = Chart::new(
        "",
        years,
        Axis::categories(["Manufacture of basic metals and of metal products 24"]),
    )
    .to_svg();
    let labels = labels(&svg);
    assert!(
        labels[0].starts_with("Manufacture")
            && labels[1].contains('…')
            && labels[1].ends_with("24")
    );
    assert!(labels[2] == "2025" && labels[3] >= "2028", "{labels:?}");
}

#[test]
fn names_stay_text() {
    let name = "<script>\u{1}";
    let svg = Chart::new(name, Axis::new(name), Axis::categories([name]))
        .bars([(name, vec![1.0])])
        .to_svg();
    assert!(!svg.contains("<script") && !svg.contains('\u{1}'));
    assert_eq!(svg.matches("&lt;script&gt;").count(), 5);
}

#[test]
fn the_contour_of_a_plane_is_a_straight_line() {
    let svg = Chart::new("", Axis::new(""), Axis::new(""))
        .contours((0.0, 0.0), (1.0, 1.0), 1, |x, _| x)
        .to_svg();
    let path = svg
        .rsplit(" d=\"")
        .next()
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let across: Vec<_> = path.split(['M', ' ']).skip(1).step_by(2).collect();
    assert!(across.len() > 50 && across.iter().all(|x| *x == across[0]));
}
