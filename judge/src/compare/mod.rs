//! Runs several routers on one scenario, and tabulates what each took.

mod settling;

use std::{fmt, io};

use routelab_central::Options;
use routelab_protocol::Step;
use routelab_scenario::Scenario;
use routelab_text::{columns, excerpt, printable};
use routelab_traffic::{Measure, Subject};
use serde::Serialize;

use crate::standard::Standard;
use crate::transients::Transients;
use crate::verdict::Verdict;
use settling::Settling;

/// The version of the JSON form.
const FORMAT: u32 = 1;

/// What several routers made of one scenario. It prints as a table.
#[derive(Debug, Serialize)]
pub struct Comparison {
    format: u32,
    scenario: String,
    routers: Vec<Row>,
}

/// One router's run. If it failed, the figures are those up to then.
#[derive(Debug, Serialize)]
struct Row {
    router: String,
    verdict: Verdict,
    steps: Step,
    messages: u64,
    bytes: u64,
    loops: u64,
    black_holes: u64,
    /// Of the scenario's traffic.
    #[serde(skip_serializing_if = "Option::is_none")]
    packets_lost: Option<u64>,
    #[serde(skip_serializing_if = "String::is_empty")]
    detail: String,
}

/// A heading, and what stands under it.
type Column = (&'static str, fn(&Row) -> String);

const COLUMNS: &[Column] = &[
    ("router", |row| row.router.clone()),
    ("steps to settle", |row| row.steps.to_string()),
    ("messages", |row| row.messages.to_string()),
    ("bytes", |row| row.bytes.to_string()),
    ("loops", |row| row.loops.to_string()),
    ("black holes", |row| row.black_holes.to_string()),
    ("packets lost", |row| row.packets_lost.map(|it| it.to_string()).unwrap_or_default()),
    ("verdict", |row| row.verdict.to_string()),
];

impl Comparison {
    /// Runs each of the named `routers` in turn. One that fails does not stop the others.
    pub fn run(
        scenario: &Scenario,
        standard: &Standard,
        routers: &[(String, Options)],
    ) -> io::Result<Self> {
        let rows =
            routers.iter().map(|(name, options)| Row::run(scenario, standard, name, options));
        let routers = rows.collect::<io::Result<_>>()?;
        Ok(Self { format: FORMAT, scenario: scenario.name.clone(), routers })
    }

    /// Whether every router met the standard.
    pub fn all_passed(&self) -> bool {
        self.routers.iter().all(|row| row.verdict == Verdict::Passed)
    }
}

impl Row {
    fn run(
        scenario: &Scenario,
        standard: &Standard,
        name: &str,
        options: &Options,
    ) -> io::Result<Self> {
        let (mut settling, mut transients) = (Settling::default(), Transients::default());
        let judgement = standard.judge(scenario, options, &mut [&mut settling, &mut transients])?;
        let traffic = judgement.outcome.traffic.as_ref();
        let lost = traffic.and_then(|run| run.value(Subject::Network, Measure::Lost));
        Ok(Self {
            router: name.to_owned(),
            verdict: judgement.verdict(),
            steps: settling.steps(),
            messages: judgement.outcome.messages,
            bytes: judgement.outcome.bytes,
            loops: transients.loops,
            black_holes: transients.black_holes,
            packets_lost: lost.map(|lost| lost as u64),
            detail: judgement.detail(),
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let is_used = |(_, cell): &&Column| self.routers.iter().any(|row| !cell(row).is_empty());
        let headings =
            COLUMNS.iter().filter(is_used).map(|(heading, _)| (*heading).to_owned()).collect();
        let cells = |row| COLUMNS.iter().filter(is_used).map(|(_, cell)| cell(row)).collect();
        let table = columns(std::iter::once(headings).chain(self.routers.iter().map(cells)));
        write!(f, "{}\n{table}", printable(&self.scenario))?;
        for row in self.routers.iter().filter(|row| !row.detail.is_empty()) {
            writeln!(f, "\n{}: {}", excerpt(&row.router, 200), printable(row.detail.trim_end()))?;
        }
        Ok(())
    }
}
