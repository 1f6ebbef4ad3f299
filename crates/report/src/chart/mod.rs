//! SVG charts. Each kind of layer is reduced to shapes in the data's units, which one renderer draws.

mod axis;
mod contour;
mod frame;
mod layers;
mod render;
mod series;
mod style;
mod text;

pub use axis::Axis;
pub use series::Series;
use style::{Dash, Marker};

type Point = (f64, f64);

#[derive(Clone, Debug)]
enum Shape {
    Line {
        points: Vec<Point>,
        colour: &'static str,
        dash: Dash,
        width: f64,
    },
    Marks {
        points: Vec<Point>,
        colour: &'static str,
        marker: Marker,
        radius: f64,
    },
    Polygon {
        points: Vec<Point>,
        colour: &'static str,
    },
    /// A disc whose area is this share of the largest that fits between its neighbours.
    Bubble {
        centre: Point,
        area: f64,
        colour: &'static str,
    },
    /// Text drawn between two heights, if there is room.
    BandLabel {
        x: f64,
        low: f64,
        high: f64,
        text: String,
        background: &'static str,
    },
}

impl Shape {
    fn points(&self) -> &[Point] {
        match self {
            Self::Line { points, .. }
            | Self::Marks { points, .. }
            | Self::Polygon { points, .. } => points,
            Self::Bubble { centre, .. } => std::slice::from_ref(centre),
            Self::BandLabel { .. } => &[],
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Height {
    Usual,
    Short,
    Square,
}

/// One entry of the legend: a line, a marker or both, or else a patch of colour.
#[derive(Clone, Debug)]
struct Key {
    name: String,
    colour: &'static str,
    dash: Option<Dash>,
    marker: Option<Marker>,
}

/// Two axes and any layers over them, drawn in the order added.
///
/// Layers differ by dash, marker or label as well as by colour. A layer with an empty name stays
/// out of the legend. Points that an axis cannot show (not finite, not positive on a log axis, or
/// outside a fixed range) are left out, and break the line through them.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    height: Height,
    shapes: Vec<Shape>,
    legend: Vec<Key>,
    series: usize,
}

impl Chart {
    /// A chart with no layers.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            height: Height::Usual,
            shapes: Vec::new(),
            legend: Vec::new(),
            series: 0,
        }
    }

    /// Makes the plotting area as tall as it is wide.
    #[must_use]
    pub fn square(mut self) -> Self {
        self.height = Height::Square;
        self
    }

    /// Makes the plotting area half the usual height, for one of many small charts.
    #[must_use]
    pub fn short(mut self) -> Self {
        self.height = Height::Short;
        self
    }

    /// An SVG document, to save as a file or to place in HTML.
    pub fn to_svg(&self) -> String {
        render::svg(self).into_string()
    }
}
