//! The keys of `[risk]` that hold for every source of losses.

use credit_risk::{Confidence, Measure};

use crate::scenario::source::Source;
use crate::scenario::typed;
use crate::scenario::values::Range;
use crate::scenario::words::percent;
use crate::shell::Failure;

const DEFAULT_LEVEL: f64 = 0.99;
const DEFAULT_PATHS: usize = 20_000;
/// At high levels the default number of paths grows, to keep this many in the tail.
const DEFAULT_TAIL_PATHS: f64 = 200.0;
const PATHS: std::ops::RangeInclusive<usize> = 100..=1_000_000;

pub struct Settings {
    pub measure: Measure,
    pub level: Confidence,
    /// Such as `ES 97.5%`.
    pub name: String,
    pub lgd: f64,
    pub horizon: f64,
    pub paths: usize,
}

impl Settings {
    pub fn check(source: &Source, typed: &typed::Risk) -> Result<Self, Failure> {
        let level = Confidence::new(typed.level.unwrap_or(DEFAULT_LEVEL))
            .map_err(|error| source.error("risk.level", error))?;
        let shown = percent(level.level());
        let (measure, name) = match typed.measure {
            typed::Measure::Var => (Measure::ValueAtRisk(level), format!("VaR {shown}")),
            typed::Measure::Es => (Measure::ExpectedShortfall(level), format!("ES {shown}")),
            typed::Measure::Expected => (Measure::Expected, "Expected loss".into()),
            typed::Measure::Maxcorr => {
                return Err(source.error(
                    "risk.measure",
                    "maximal correlation is not available for plans yet; use \"es\"",
                ));
            }
        };
        if measure == Measure::Expected && typed.level.is_some() {
            source.warn("risk.level has no effect: only \"var\" and \"es\" have a level");
        } else if level.level() < 0.5 {
            let meant = percent(level.tail());
            source.warn(format!(
                "risk.level is {shown}; the worst {shown} of outcomes is level {meant}"
            ));
        }
        if typed.baseline.is_some() && typed.measure != typed::Measure::Maxcorr {
            return Err(source.error(
                "risk.baseline",
                "a baseline goes with measure = \"maxcorr\"; set that, or remove the baseline",
            ));
        }
        let enough = (DEFAULT_TAIL_PATHS / level.tail()).round() as usize;
        let paths = typed
            .paths
            .unwrap_or(enough.clamp(DEFAULT_PATHS, *PATHS.end()));
        if !PATHS.contains(&paths) {
            let (least, most) = PATHS.into_inner();
            return Err(source.error(
                "risk.paths",
                format!("risk.paths is {paths}, expected {least} to {most}"),
            ));
        }
        Ok(Self {
            measure,
            level,
            name,
            lgd: source.number("risk.lgd", typed.lgd.unwrap_or(1.0), Range::Share)?,
            horizon: source.number(
                "risk.horizon",
                typed.horizon.unwrap_or(1.0),
                Range::Positive,
            )?,
            paths,
        })
    }
}
