//! Writes a chart as SVG: the title, the frame, the shapes, then the legend.

use maud::{Markup, html};

use super::frame::{FONT, Frame, LINE, WIDTH, label};
use super::style::{self, Dash};
use super::{Chart, Key, Point, Shape, text};
use crate::printable;

const TITLE_FONT: f64 = 13.5;
const TITLE_LINE: f64 = 18.0;
/// How much wider bold text is.
const BOLD: f64 = 1.14;
const BAND_FONT: f64 = 10.0;
const SWATCH: f64 = 22.0;

pub fn svg(chart: &Chart) -> Markup {
    let title = text::wrap(&chart.title, TITLE_FONT * BOLD, WIDTH);
    let frame = Frame::new(chart, TITLE_LINE * title.len() as f64 + 2.0);
    let (legend, bottom) = legend(&chart.legend, frame.bottom() + 4.0);
    let height = (bottom + 6.0).ceil();
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" width=(WIDTH) height=(height)
            viewBox=(format!("0 0 {WIDTH} {height}")) font-size=(FONT) fill=(style::INK)
            font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" {
            title { (printable(&chart.title)) }
            rect width="100%" height="100%" fill="#fff" {}
            g font-size=(TITLE_FONT) font-weight="600" {
                @for (at, line) in title.iter().enumerate() {
                    (label((1.0, TITLE_FONT + TITLE_LINE * at as f64), "start", line))
                }
            }
            (frame.axes())
            @for each in &chart.shapes { (shape(each, &frame)) }
            (legend)
        }
    }
}

fn shape(shape: &Shape, frame: &Frame) -> Markup {
    let outline = |points: &[Point]| {
        let places = points.iter().map(|&point| frame.place(point));
        let places: Vec<_> = places.map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
        format!("M{}", places.join(" "))
    };
    match shape {
        Shape::Line {
            points,
            colour,
            dash,
            width,
        } => {
            let runs = points
                .split(|&point| !frame.shows(point))
                .filter(|run| run.len() > 1);
            stroke(
                &runs.map(outline).collect::<String>(),
                colour,
                *dash,
                *width,
            )
        }
        Shape::Marks {
            points,
            colour,
            marker,
            radius,
        } => {
            let shown = points.iter().filter(|&&point| frame.shows(point));
            let path: String = shown
                .map(|&point| marker.path(frame.place(point), *radius))
                .collect();
            html! { path d=(path) fill=(colour) {} }
        }
        Shape::Polygon { points, colour } => {
            let drawable = |&point| !matches!(frame.place(point), (x, y) if (x + y).is_nan());
            html! {
                @if points.len() > 2 && points.iter().all(drawable) {
                    path d=(outline(points) + "z") fill=(colour) stroke="#fff" stroke-width="0.5" {}
                }
            }
        }
        Shape::Bubble {
            centre,
            area,
            colour,
        } => html! {
            @if frame.shows(*centre) {
                @let path = style::Marker::Disc.path(frame.place(*centre), frame.bubble_radius() * area.sqrt());
                path d=(path) fill=(colour) fill-opacity="0.7" {}
            }
        },
        Shape::BandLabel {
            x,
            low,
            high,
            text,
            background,
        } => {
            let ((x, bottom), (_, top)) = (frame.place((*x, *low)), frame.place((*x, *high)));
            html! {
                @if bottom - top >= 1.2 * BAND_FONT {
                    g font-size=(BAND_FONT) fill=(style::ink_over(background)) stroke=(background)
                        stroke-width="2" paint-order="stroke" {
                        @let text = text::shorten(text, BAND_FONT, frame.width / 2.0);
                        (label((x, (top + bottom) / 2.0 + 0.35 * BAND_FONT), "middle", &text))
                    }
                }
            }
        }
    }
}

fn stroke(path: &str, colour: &str, dash: Dash, width: f64) -> Markup {
    html! {
        path d=(path) fill="none" stroke=(colour) stroke-width=(width) stroke-linejoin="round"
            stroke-dasharray=[dash.pattern()] {}
    }
}

/// The keys flowed into lines below `top`, and where they end.
fn legend(keys: &[Key], top: f64) -> (Markup, f64) {
    let (mut x, mut y) = (f64::INFINITY, top);
    let mut entries = Vec::new();
    for key in keys {
        let name = text::shorten(&key.name, FONT, WIDTH - 2.0 * SWATCH);
        let swatch = if key.dash.is_some() || matches!(key.marker, Some(style::Marker::Bar)) {
            SWATCH
        } else {
            SWATCH / 2.0
        };
        let width = swatch + 5.0 + text::width(&name, FONT);
        if x + width > WIDTH {
            (x, y) = (1.0, y + LINE + 1.0);
        }
        let middle = y - 0.35 * FONT;
        entries.push(html! {
            @if let Some(dash) = key.dash {
                (stroke(&format!("M{x:.1} {middle:.1}h{swatch}"), key.colour, dash, 2.2))
            }
            @if let Some(marker) = key.marker {
                path d=(marker.path((x + swatch / 2.0, middle), 3.5)) fill=(key.colour) {}
            } @else if key.dash.is_none() {
                path d=(style::Marker::Square.path((x + swatch / 2.0, middle), 6.0)) fill=(key.colour) {}
            }
            (label((x + swatch + 5.0, y), "start", &name))
        });
        x += width + 12.0;
    }
    (html! { @for entry in entries { (entry) } }, y)
}
