//! Runs routelab and a peer alternately, and prints their times and the ratio between them.

use std::process::Command;
use std::time::{Duration, Instant};

use crate::bench::Bench;
use crate::error::Result;
use crate::figures::{format_seconds, median};
use crate::run::{RunOutput, run};

const MIN_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 21;
/// Once `MIN_ROUNDS` are done, no further round starts after this time.
const TIME_BUDGET: Duration = Duration::from_secs(40);

/// What sort of program the peer is. This decides which way round the ratio is printed.
#[derive(Clone, Copy)]
pub enum PeerKind {
    /// A minimal program that only uses pipes or starts processes. The ratio is routelab / peer.
    Baseline,
    /// Another simulator that does the same work. The ratio is peer / routelab.
    Simulator,
}

/// Two commands whose times are compared.
pub struct Comparison<'a> {
    /// The description of the work, for the table.
    pub work: &'a str,
    pub routelab: Command,
    pub peer_name: &'a str,
    pub peer: Command,
    pub peer_kind: PeerKind,
}

/// One run of each command. The two runs are close in time, so they meet a similar machine load.
pub struct Round {
    pub routelab: RunOutput,
    pub peer: RunOutput,
}

impl Comparison<'_> {
    /// Runs the rounds and prints one row. `check` confirms that a round did the intended work.
    pub fn run(mut self, bench: &Bench, check: impl Fn(&Round) -> Result<()>) -> Result<()> {
        let start = Instant::now();
        let mut rounds = Vec::new();
        while rounds.len() < MIN_ROUNDS
            || (rounds.len() < MAX_ROUNDS && start.elapsed() < TIME_BUDGET)
        {
            let round = Round { routelab: run(&mut self.routelab)?, peer: run(&mut self.peer)? };
            check(&round)?;
            rounds.push(round);
        }
        bench.print_row(&[
            self.work,
            &format_times(&rounds, |round| &round.routelab),
            self.peer_name,
            &format_times(&rounds, |round| &round.peer),
            &rounds.len().to_string(),
            &format_ratio(&rounds, self.peer_kind),
        ]);
        Ok(())
    }
}

/// The median wall-clock time of one of the two commands, with its median CPU time in brackets.
fn format_times(rounds: &[Round], side: fn(&Round) -> &RunOutput) -> String {
    let wall = median(rounds.iter().map(|round| side(round).wall_seconds));
    let cpu = median(rounds.iter().map(|round| side(round).cpu_seconds));
    format!("{} ({})", format_seconds(wall), format_seconds(cpu))
}

/// The median of the rounds' wall-clock ratios, with their range in brackets.
fn format_ratio(rounds: &[Round], peer_kind: PeerKind) -> String {
    let ratios = rounds.iter().map(|round| match peer_kind {
        PeerKind::Baseline => round.routelab.wall_seconds / round.peer.wall_seconds,
        PeerKind::Simulator => round.peer.wall_seconds / round.routelab.wall_seconds,
    });
    let middle = median(ratios.clone());
    let lowest = ratios.clone().fold(middle, f64::min);
    let highest = ratios.fold(middle, f64::max);
    match peer_kind {
        PeerKind::Baseline => format!("{middle:.2} × as long ({lowest:.1} to {highest:.1})"),
        PeerKind::Simulator => format!("{middle:.1} × as fast ({lowest:.1} to {highest:.1})"),
    }
}
