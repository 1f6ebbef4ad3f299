//! The questions that a board asks of a plan, each with its answer.

use mmk_solver::{Limit, Plan};
use otrisk_report::Format;

use super::words::{self, COST, RISK, SCORE, SHARE, count, in_words, part, sector_format, whole};
use crate::jobs::plan::Answer;
use crate::jobs::plan::against::Since;
use crate::jobs::plan::limits::broken_limits;
use crate::jobs::plan::moves::Step;

/// Closer than this, "the cheapest" is true to every digit that the report shows.
const EXACT: f64 = 1e-5;
/// A sentence counts more sectors than this, and names fewer.
const MOST_NAMED: usize = 3;

pub fn answers(answer: &Answer) -> Vec<(&'static str, String)> {
    let first = if answer.tracks.is_empty() {
        (
            "Where does the book go?",
            joined([journey(answer), want_of_a_goal(answer)]),
        )
    } else {
        (
            "Are we on track?",
            joined([
                without_the_plan(answer),
                with_the_plan(answer),
                met_by_leaving(answer),
                fixed_end(answer),
            ]),
        )
    };
    let mut answers = vec![
        first,
        (
            "What must we do first?",
            joined([first_step(answer), whom_to_engage(answer)]),
        ),
        (
            "What does it cost?",
            joined([price(answer), alternative(answer)]),
        ),
        (
            "What does that rest on?",
            joined([
                grounds(answer),
                standing_still(answer),
                emissions_known(answer),
                assurance(answer),
            ]),
        ),
    ];
    answers.extend(
        answer
            .since
            .as_ref()
            .map(|since| ("What has moved since the last plan?", moved(answer, since))),
    );
    answers
}

fn joined(sentences: impl IntoIterator<Item = String>) -> String {
    sentences
        .into_iter()
        .filter(|sentence| !sentence.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

fn money(answer: &Answer, share: f64) -> String {
    words::money(answer.amount(share), &answer.scenario)
}

/// `3 of the 9 sectors`, `all 9 sectors` or `the one sector`.
fn some_of(some: usize, all: usize, noun: &str) -> String {
    match (some, all) {
        (1, 1) => format!("the one {noun}"),
        (2, 2) => format!("both {noun}s"),
        _ if some == all => format!("all {}", count(all, noun)),
        (0, _) => format!("none of the {}", count(all, noun)),
        _ => format!("{} of the {}", whole(some), count(all, noun)),
    }
}

fn journey(answer: &Answer) -> String {
    let (scenario, today, last) = (&answer.scenario, answer.today(), answer.last());
    let change = |format: Format, from: f64, to: f64| match (format.show(from), format.show(to)) {
        (from, to) if from == to => format!("stays at {to}"),
        (from, to) => format!("goes from {from} to {to}"),
    };
    let score = format!(
        "mean score {}",
        change(SCORE, today.mean_score, last.mean_score)
    );
    let measure = match &scenario.risk_name {
        name if name.eq_ignore_ascii_case("risk") => String::new(),
        name => format!(" ({name})"),
    };
    let risk = format!(
        "credit risk{measure} {}",
        change(RISK, today.risk, last.risk)
    );
    let changes = match (scenario.scores_comparable, answer.has_risk()) {
        (true, true) => format!("{score}, and its {risk}"),
        (true, false) => score,
        (false, true) => risk,
        (false, false) => {
            return "Each sector's score is in its own unit, so the book has no one score.".into();
        }
    };
    format!(
        "Between {} and {} the book's {changes}.",
        today.year, last.year
    )
}

fn asks_for_nothing(answer: &Answer) -> bool {
    !answer.has_goal() && answer.stop.is_none() && answer.first_trading_date().is_none()
}

fn want_of_a_goal(answer: &Answer) -> String {
    let remedy = match answer.scenario.by_borrower {
        true => "Add [pathways] to give each sector a goal.",
        false => "Add a goal, such as `score` under [limits], a [target] or [pathways].",
    };
    match (answer.has_goal(), asks_for_nothing(answer)) {
        (true, _) => String::new(),
        (false, true) => format!(
            "The scenario asks for nothing: it sets no goal, so today's book is kept. {remedy}"
        ),
        (false, false) => format!(
            "The scenario sets no goal for the score, so no trade is made for its sake. {remedy}"
        ),
    }
}

fn without_the_plan(answer: &Answer) -> String {
    let (sectors, idle) = (
        answer.tracks.len(),
        answer.tally(|track| &track.doing_nothing),
    );
    let first = answer
        .tracks
        .iter()
        .filter_map(|track| track.doing_nothing.misses.first())
        .map(|miss| miss.date)
        .min();
    match first {
        None => "Yes: left as it is, today's book meets every goal.".into(),
        Some(date) => format!(
            "Not without acting: left as it is, today's book falls behind in {} with a pathway, first in {}.",
            some_of(idle.sectors, sectors, "sector"),
            answer.years()[date].year
        ),
    }
}

fn with_the_plan(answer: &Answer) -> String {
    let misses = answer
        .tracks
        .iter()
        .flat_map(|track| track.plan.misses.iter().map(move |miss| (track, miss)));
    let Some((track, miss)) = misses.max_by(|a, b| a.1.weight.total_cmp(&b.1.weight)) else {
        return match answer.problem().decided_years().last() {
            Some(year) => format!("The plan meets every goal to {year}."),
            None => String::new(),
        };
    };
    let (missed, score) = (
        answer.tally(|track| &track.plan),
        track.plan.scores[miss.date].unwrap_or_default(),
    );
    let [score, goal] =
        [score, track.goals[miss.date]].map(|score| sector_format(track).show(score));
    format!(
        "The plan meets {}, counted by sector and year. The {} is {} in {}: {score} against a goal of {goal}.",
        some_of(answer.goals() - missed.goals, answer.goals(), "goal"),
        if missed.goals > 1 {
            "miss that weighs most"
        } else {
            "one miss"
        },
        track.name,
        answer.years()[miss.date].year,
    )
}

/// A sector that is left has no score, and so misses nothing.
fn met_by_leaving(answer: &Answer) -> String {
    let (mut goals, mut sectors) = (0, Vec::new());
    for track in &answer.tracks {
        let scores = &track.plan.scores[1..=answer.problem().decided_years().len()];
        let empty = scores.iter().filter(|score| score.is_none()).count();
        goals += empty;
        sectors.extend((empty > 0).then(|| track.name.clone()));
    }
    let sectors = match sectors.len() {
        0 => return String::new(),
        1..=MOST_NAMED => in_words(&sectors),
        many => count(many, "sector"),
    };
    format!(
        "It meets {} only by leaving {sectors}.",
        count(goals, "goal")
    )
}

fn fixed_end(answer: &Answer) -> String {
    match answer.problem().target() {
        Some(_) => format!(
            "The target fixes the book in {}, so no goal applies then.",
            answer.last().year
        ),
        None => String::new(),
    }
}

fn first_step(answer: &Answer) -> String {
    let Some(date) = answer.first_trading_date() else {
        return "Nothing: the plan makes no trade.".into();
    };
    let (year, names) = (&answer.years()[date], &answer.scenario.cell_names);
    let opening = format!(
        "By {}, move {}, {} of the book",
        year.year,
        money(answer, year.turnover),
        SHARE.show(year.turnover)
    );
    if let Some(Step {
        raised,
        lowered,
        largest: [most, least],
        ..
    }) = answer.moves().and_then(|moves| moves.first_step())
    {
        let largest = [("less", least), ("more", most)]
            .into_iter()
            .filter_map(|(way, largest)| {
                largest.map(|(cell, share)| {
                    format!("{} {way} to {}", money(answer, share), names[cell])
                })
            });
        return format!(
            "{opening}: lend less to {} and more to {}. The largest moves are {}.",
            count(lowered, "borrower"),
            whole(raised),
            in_words(&largest.collect::<Vec<_>>())
        );
    }
    let largest = answer.trades(date)[0];
    let (from, to) = (&names[largest.from], &names[largest.to]);
    format!(
        "{opening}. The largest trade is {} from {from} to {to}.",
        money(answer, largest.share)
    )
}

fn whom_to_engage(answer: &Answer) -> String {
    answer
        .engagement
        .first()
        .map_or(String::new(), |&(cell, value)| {
            let name = &answer.scenario.cell_names[cell];
            format!(
                "Talk first to {name}: an outlook 1% better is worth {}.",
                money(answer, value)
            )
        })
}

fn price(answer: &Answer) -> String {
    let plan = answer.plan();
    let parts = [
        (plan.transport_cost(), "trading"),
        (plan.risk_cost(), "the risk held"),
        (plan.ambiguity_cost(), "ambiguity"),
        (plan.miss_cost(), "missed goals"),
    ];
    let shows = |share: f64| COST.show(share) != COST.show(0.0);
    let parts: Vec<_> = parts
        .into_iter()
        .filter(|(share, _)| shows(*share))
        .collect();
    let amounts = parts
        .iter()
        .map(|(share, name)| format!("{} for {name}", money(answer, *share)));
    let amounts = in_words(&amounts.collect::<Vec<_>>());
    let split = match &parts[..] {
        [] => String::new(),
        [(_, only)] => format!(", all for {only}"),
        _ => format!(": {amounts}"),
    };
    // Income has a weight, so what is left after it is no profit, and is not called one.
    let income = match shows(plan.income()) {
        true => format!(
            " Against that, the scenario counts {} of income.",
            money(answer, plan.income())
        ),
        false => String::new(),
    };
    format!(
        "The plan trades {} of a book of {} and {}{split}.{income}",
        money(answer, answer.turnover()),
        money(answer, 1.0),
        match plan.objective() + plan.income() {
            gain if gain < 0.0 && shows(gain) => format!("gains a net {}", money(answer, -gain)),
            cost => format!("costs {}", money(answer, cost)),
        }
    )
}

fn alternative(answer: &Answer) -> String {
    let beside = |name: &str, other: &Plan| {
        let (cost, its) = (answer.plan().objective(), other.objective());
        let difference = match its - cost {
            _ if COST.show(cost) == COST.show(its) => "the same".to_owned(),
            more @ 0.0.. => format!("{} more", money(answer, more)),
            less => format!("{} less", money(answer, -less)),
        };
        let (goals, limits): (Vec<_>, Vec<_>) =
            broken_limits(other).partition(|status| matches!(status.limit, Limit::Pathway(_)));
        let faults = [
            ("misses", goals.len(), "goal"),
            ("breaks", limits.len(), "limit"),
        ];
        let faults = faults.into_iter().filter(|fault| fault.1 > 0);
        let faults: Vec<_> = faults
            .map(|(verb, number, noun)| format!("{verb} {}", count(number, noun)))
            .collect();
        match (&faults[..], its > cost) {
            ([], _) => format!("{name} costs {difference}."),
            (_, true) => format!("{name} costs {difference}, and {}.", in_words(&faults)),
            (_, false) => format!("{name} costs {difference}, but {}.", in_words(&faults)),
        }
    };
    match (&answer.straight_line, &answer.doing_nothing) {
        _ if answer.first_trading_date().is_none() => String::new(),
        (Some(line), _) if answer.tracks.is_empty() => {
            beside("A straight line to the same end", line)
        }
        (_, Some(idle)) if answer.problem().target().is_none() => beside("Doing nothing", idle),
        _ => String::new(),
    }
}

fn grounds(answer: &Answer) -> String {
    let Some(grounds) = &answer.scenario.grounds else {
        return String::new();
    };
    let at_the_end = |shares: &[f64]| shares.last().copied().unwrap_or_default();
    let said = |parts: &[(f64, &str)]| {
        let parts = parts.iter().filter(|(share, _)| *share > 0.0);
        in_words(
            &parts
                .map(|(share, what)| format!("{} {what}", part(*share)))
                .collect::<Vec<_>>(),
        )
    };
    let scores = said(&[
        (grounds.with_outlook, "has an outlook"),
        (grounds.todays_score_only, "has only today's score"),
        (grounds.held_unscored, "is held with no score"),
    ]);
    let no_pathway = match &grounds.sectors_without_pathway[..] {
        _ if answer.tracks.is_empty() => String::new(),
        [] => String::new(),
        few if few.len() <= MOST_NAMED => format!(
            "; {} has no pathway, and so no goal ({})",
            part(grounds.no_pathway),
            in_words(few)
        ),
        many => format!(
            "; {} is in {} with no pathway, and so no goal",
            part(grounds.no_pathway),
            count(many.len(), "sector")
        ),
    };
    let flat = said(&[
        (
            at_the_end(&grounds.flat_outlook),
            "is past the end of its outlook",
        ),
        (
            at_the_end(&grounds.flat_pathway),
            "is past the end of its pathway",
        ),
    ]);
    let flat = if flat.is_empty() {
        flat
    } else {
        format!("In {}, {flat}, which is held flat.", answer.last().year)
    };
    let belief = grounds.partial_belief.clone().unwrap_or_default();
    joined([format!("Of the book, {scores}{no_pathway}."), flat, belief])
}

fn emissions_known(answer: &Answer) -> String {
    let Some(emissions) = answer
        .emissions()
        .filter(|emissions| emissions.is_attributed())
    else {
        return String::new();
    };
    let quality = emissions.quality().map_or(String::new(), |quality| {
        format!(
            ", at a data quality of {} (1 is best, 5 worst)",
            Format::Fixed(1).show(quality)
        )
    });
    format!(
        "Emissions are known for {} of the book{quality}.",
        part(emissions.coverage())
    )
}

pub fn standing_still(answer: &Answer) -> String {
    if answer.tracks.is_empty() || !answer.has_outlooks() {
        return String::new();
    }
    let (planned, still) = (
        answer.tally(|track| &track.plan),
        answer.tally(|track| &track.standing_still),
    );
    let cost = match still.cost - planned.cost {
        more if COST.show(more) == COST.show(0.0) => String::new(),
        more @ 0.0.. => format!(" and costs {} more", money(answer, more)),
        less => format!(" and costs {} less", money(answer, -less)),
    };
    format!(
        "If clients stand still, the plan misses {}{cost}.",
        some_of(still.goals, answer.goals(), "goal")
    )
}

fn assurance(answer: &Answer) -> String {
    let gap = answer.certificate().gap();
    let percent = Format::Significant(2).show(100.0 * gap);
    let limits = if answer.plan().limits().is_empty() {
        ""
    } else {
        " within the limits"
    };
    let binding = match answer.binding.len() {
        0 => String::new(),
        1 => ", of which one binds".to_owned(),
        several => format!(", of which {} bind", whole(several)),
    };
    if answer.stop.is_some() && gap <= answer.tolerance {
        format!("It is proved to be within {percent}% of the cheapest plan{limits}.")
    } else if answer.stop.is_some() {
        format!(
            "It is the best found{limits} but is not proved optimal: another may cost up to {percent}% less."
        )
    } else if asks_for_nothing(answer) {
        "This is today's book unchanged, not a transition plan.".into()
    } else if gap <= EXACT {
        format!("It is proved to be the cheapest plan{limits}{binding}.")
    } else {
        format!("It is proved to be within {percent}% of the cheapest plan{limits}{binding}.")
    }
}

pub fn moved(answer: &Answer, since: &Since) -> String {
    let money = |amount: f64| words::money(amount, &answer.scenario);
    let book = format!(
        "The book is {}, against {} in the plan of {}.",
        money(answer.amount(1.0)),
        money(since.book),
        since.year
    );
    let furthest = since
        .sectors
        .first()
        .filter(|sector| money(sector.actual) != money(sector.planned));
    let furthest = furthest.map_or(String::new(), |sector| {
        format!(
            "{} is furthest from that plan, at {} against {}.",
            sector.name,
            money(sector.actual),
            money(sector.planned)
        )
    });
    let scored = since
        .sectors
        .iter()
        .filter(|sector| sector.planned_score.and(sector.actual_score).is_some());
    let scores = match (
        scored.clone().filter(|sector| sector.is_behind).count(),
        scored.count(),
    ) {
        (_, 0) => String::new(),
        (0, _) => "No sector's score is worse than was planned.".into(),
        (behind, all) => format!(
            "The score is worse than was planned in {}.",
            some_of(behind, all, "sector")
        ),
    };
    let borrowers = since.counts().map_or(String::new(), |counts| {
        let [new, gone, changed] = counts.map(whole);
        format!("Borrowers: {new} new, {gone} gone, and {changed} with another action.")
    });
    joined([book, furthest, scores, borrowers])
}
