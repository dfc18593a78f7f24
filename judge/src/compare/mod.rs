//! Runs several routers on one scenario, and tabulates their results for `routelab compare`.

mod convergence_steps;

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
use convergence_steps::ConvergenceSteps;

/// The version of the JSON output.
const FORMAT: u32 = 1;

/// The results of several routers on one scenario. It displays as a table.
#[derive(Debug, Serialize)]
pub struct RouterComparison {
    format: u32,
    scenario: String,
    routers: Vec<RouterResult>,
}

/// The result of one router's run. If the run failed, the figures cover the steps before the
/// failure.
#[derive(Debug, Serialize)]
struct RouterResult {
    router: String,
    verdict: Verdict,
    steps: Step,
    messages: u64,
    bytes: u64,
    loops: u64,
    black_holes: u64,
    /// The number of data packets that were lost, if the scenario has traffic.
    #[serde(skip_serializing_if = "Option::is_none")]
    packets_lost: Option<u64>,
    #[serde(skip_serializing_if = "String::is_empty")]
    detail: String,
}

/// A column's heading, and the function that gives the column's cell for one router.
type Column = (&'static str, fn(&RouterResult) -> String);

const COLUMNS: &[Column] = &[
    ("router", |row| row.router.clone()),
    ("steps to converge", |row| row.steps.to_string()),
    ("messages", |row| row.messages.to_string()),
    ("bytes", |row| row.bytes.to_string()),
    ("loops", |row| row.loops.to_string()),
    ("black holes", |row| row.black_holes.to_string()),
    ("packets lost", |row| row.packets_lost.map(|lost| lost.to_string()).unwrap_or_default()),
    ("verdict", |row| row.verdict.to_string()),
];

impl RouterComparison {
    /// Runs each of the named `routers` in turn. The comparison continues if a router fails.
    pub fn run(
        scenario: &Scenario,
        standard: &Standard,
        routers: &[(String, Options)],
    ) -> io::Result<Self> {
        let rows = routers
            .iter()
            .map(|(name, options)| RouterResult::run(scenario, standard, name, options));
        let routers = rows.collect::<io::Result<_>>()?;
        Ok(Self { format: FORMAT, scenario: scenario.name.clone(), routers })
    }

    /// Whether every router passed.
    pub fn all_passed(&self) -> bool {
        self.routers.iter().all(|row| row.verdict == Verdict::Passed)
    }
}

impl RouterResult {
    fn run(
        scenario: &Scenario,
        standard: &Standard,
        name: &str,
        options: &Options,
    ) -> io::Result<Self> {
        let mut convergence = ConvergenceSteps::default();
        let mut transients = Transients::default();
        let judgement =
            standard.judge(scenario, options, &mut [&mut convergence, &mut transients])?;
        let traffic = judgement.outcome.traffic.as_ref();
        let lost = traffic.and_then(|run| run.value(Subject::Network, Measure::Lost));
        Ok(Self {
            router: name.to_owned(),
            verdict: judgement.verdict(),
            steps: convergence.steps(),
            messages: judgement.outcome.messages,
            bytes: judgement.outcome.bytes,
            loops: transients.loops,
            black_holes: transients.black_holes,
            packets_lost: lost.map(|lost| lost as u64),
            detail: judgement.detail(),
        })
    }
}

impl fmt::Display for RouterComparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut shown = COLUMNS.to_vec();
        shown.retain(|(_, cell)| self.routers.iter().any(|row| !cell(row).is_empty()));
        let headings = shown.iter().map(|(heading, _)| (*heading).to_owned()).collect();
        let cells = |row| shown.iter().map(|(_, cell)| cell(row)).collect();
        let table = columns(std::iter::once(headings).chain(self.routers.iter().map(cells)));
        write!(f, "{}\n{table}", printable(&self.scenario))?;
        for row in self.routers.iter().filter(|row| !row.detail.is_empty()) {
            writeln!(f, "\n{}: {}", excerpt(&row.router, 200), printable(row.detail.trim_end()))?;
        }
        Ok(())
    }
}
