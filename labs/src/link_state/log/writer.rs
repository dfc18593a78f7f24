//! The course's log: every table of every step, and each hop of a data packet.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{self, Write};

use routelab_central::{Observer, State, StepRecord};
use routelab_protocol::wire::classic::{self, ROUTERS};
use routelab_protocol::{Dest, RouterId, Step, link_state};
use routelab_scenario::Scenario;

/// One hop of a data packet, with the fields that the message carried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hop {
    /// The step in which it was sent.
    pub time: i32,
    /// The packet's source.
    pub creator: i32,
    /// The sequence number that the source gave the packet.
    pub seq_no: i32,
    /// The router that sent this hop.
    pub sender: i32,
    /// The router that receives it.
    pub next_hop: i32,
}

impl fmt::Display for Hop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { time, creator, seq_no, sender, next_hop } = self;
        write!(
            f,
            "Rutare timp {time}, creator {creator}, nr_secv {seq_no}, sender {sender}, next_hop {next_hop}"
        )
    }
}

/// The data packets that were sent in a step and will arrive, each with its true sender.
pub fn hops(record: &StepRecord) -> impl Iterator<Item = (RouterId, Hop)> {
    record.sent().filter(|message| message.due.is_some()).filter_map(|message| {
        let classic::Header { time, creator, seq_no, sender, next_hop, .. } =
            link_state::data_header(&message.body, record.step, message.from, message.to)?;
        Some((message.from, Hop { time, creator, seq_no, sender, next_hop }))
    })
}

/// The destinations that have a row in each table: 0 to 9, and any other router of the scenario.
pub fn destinations(scenario: &Scenario) -> Vec<RouterId> {
    let ids = scenario.routers.iter().map(|router| router.id).chain(0..ROUTERS);
    ids.collect::<BTreeSet<_>>().into_iter().collect()
}

/// Writes the log as the run goes.
pub struct Writer<W> {
    out: W,
    destinations: Vec<RouterId>,
    /// Each running router's id and rows as text, since most steps change few tables.
    rows: BTreeMap<RouterId, String>,
    next_step: Step,
}

impl<W: Write> Writer<W> {
    /// A writer for a run of `scenario`.
    pub fn new(scenario: &Scenario, out: W) -> Self {
        Self {
            out,
            destinations: destinations(scenario),
            rows: BTreeMap::new(),
            next_step: scenario.first_step(),
        }
    }

    fn write_tables(&mut self, step: Step, except: &[RouterId]) -> io::Result<()> {
        let heading = format!("\n Timp {step}, tabela rutare ruter ");
        for (_, rows) in self.rows.iter().filter(|(router, _)| !except.contains(router)) {
            self.out.write_all(heading.as_bytes())?;
            self.out.write_all(rows.as_bytes())?;
        }
        Ok(())
    }

    fn render(&mut self, router: RouterId, state: &State) {
        let (text, mut digits) = (self.rows.entry(router).or_default(), itoa::Buffer::new());
        text.clear();
        text.push_str(digits.format(router));
        let mut routes = state.table(router).iter().peekable();
        for &dest in &self.destinations {
            while routes.next_if(|route| route.dest < Dest::Router(dest)).is_some() {}
            let route = routes.next_if(|route| route.dest == Dest::Router(dest));
            let (cost, hop) = classic::row(router, dest, route);
            text.push('\n');
            text.push_str(digits.format(dest));
            for (number, width) in [(cost, 4_usize), (hop.into(), 3)] {
                // Matches C's ` % 4d`, which prints a space in place of a plus sign.
                let word = digits.format(number);
                let spaces = width.saturating_sub(word.len()).max(usize::from(number >= 0));
                text.push_str(&"     "[..=spaces]);
                text.push_str(word);
            }
        }
        text.push('\n');
    }
}

impl<W: Write> Observer for Writer<W> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        // The log also has the steps in which no router was called.
        for quiet in self.next_step..record.step {
            self.write_tables(quiet, &[])?;
        }
        self.next_step = record.step + 1;
        for (_, hop) in hops(record) {
            write!(self.out, "\n{hop}\n")?;
        }
        for turn in &record.turns {
            if turn.changed_routes() || !self.rows.contains_key(&turn.router) {
                self.render(turn.router, state);
            }
        }
        self.write_tables(record.step, &record.unreported)
    }
}
