//! Runs routelab and a peer in turn, and prints their times.

use std::process::Command;
use std::time::{Duration, Instant};

use crate::bench::{Bench, Result};
use crate::run::{Ran, median, run, seconds, verdict};

const ROUNDS: std::ops::RangeInclusive<usize> = 3..=21;
/// No round beyond the fewest begins after this long.
const TIME: Duration = Duration::from_secs(40);

pub enum Goal {
    /// At most so many times the peer's time.
    Within(f64),
    /// So many times faster than the peer.
    Faster(f64),
}

impl Goal {
    fn ratio(&self, ours: f64, peer: f64) -> f64 {
        match self {
            Goal::Within(_) => ours / peer,
            Goal::Faster(_) => peer / ours,
        }
    }

    /// The median of the rounds' ratios with their range, and the verdict. The two runs of one round
    /// meet about the same load on the machine.
    fn judge(&self, ratios: &[f64]) -> (String, String) {
        let middle = median(ratios.iter().copied());
        let [low, high] =
            [f64::min, f64::max].map(|pick| ratios.iter().copied().fold(middle, pick));
        match *self {
            Goal::Within(most) => (
                format!("{middle:.2} × its time ({low:.1} to {high:.1})"),
                verdict(&format!("at most {most} ×"), middle <= most),
            ),
            Goal::Faster(least) => (
                format!("{middle:.1} × faster ({low:.1} to {high:.1})"),
                verdict(&format!("{least} × faster"), middle >= least),
            ),
        }
    }
}

pub struct Race<'a> {
    pub work: &'a str,
    pub ours: Command,
    pub peer_name: &'a str,
    pub peer: Command,
    pub goal: Goal,
}

impl Race<'_> {
    /// `check` is given routelab's run and the peer's after each round.
    pub fn run(mut self, bench: &Bench, check: impl Fn(&Ran, &Ran) -> Result<()>) -> Result<()> {
        let (start, mut rounds) = (Instant::now(), Vec::new());
        while rounds.len() < *ROUNDS.start()
            || (rounds.len() < *ROUNDS.end() && start.elapsed() < TIME)
        {
            let round = [run(&mut self.ours)?, run(&mut self.peer)?];
            check(&round[0], &round[1])?;
            rounds.push(round);
        }
        let [ours, peer] = [0, 1].map(|side| {
            let runs = || rounds.iter().map(|round| &round[side]);
            (median(runs().map(|it| it.wall)), median(runs().map(|it| it.processor)))
        });
        let ratios = rounds.iter().map(|[ours, peer]| self.goal.ratio(ours.wall, peer.wall));
        let (ratio, goal) = self.goal.judge(&ratios.collect::<Vec<_>>());
        let [ours, peer] =
            [ours, peer].map(|(wall, used)| format!("{} ({})", seconds(wall), seconds(used)));
        let rounds = rounds.len().to_string();
        bench.print(&[self.work, &ours, self.peer_name, &peer, &rounds, &ratio, &goal]);
        Ok(())
    }
}
