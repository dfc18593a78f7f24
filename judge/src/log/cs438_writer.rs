//! Writes the output of the CS438 assignment, a course project that routelab can import. Each time
//! the routers converge, it writes every routing table and the path of each message.

use std::io::{self, Write};

use routelab_central::{Observer, Outcome, State, StepRecord, WalkEnd};
use routelab_protocol::{Dest, RouterId};
use routelab_scenario::Cs438Message;

/// The observer that writes CS438 output during a run.
pub(super) struct Writer<'a, W> {
    pub letters: &'a [Cs438Message],
    pub out: W,
}

impl<W: Write> Writer<'_, W> {
    fn write_table(&mut self, router: RouterId, state: &State) -> io::Result<()> {
        let rows = state.table(router).iter().filter_map(|route| match route.dest {
            Dest::Router(dest) if dest != router => Some((dest, route.next_hop?, route.cost)),
            _ => None,
        });
        let mut rows: Vec<_> = rows.chain([(router, router, 0)]).collect();
        rows.sort_unstable();
        rows.iter().try_for_each(|(dest, hop, cost)| writeln!(self.out, "{dest} {hop} {cost}"))
    }

    fn write_message(&mut self, message: &Cs438Message, state: &State) -> io::Result<()> {
        let Cs438Message { from, to, text } = message;
        let walk = state.walk(*from, Dest::Router(*to));
        write!(self.out, "from {from} to {to} cost ")?;
        match walk.routers.split_last() {
            Some((_, hops)) if walk.end == WalkEnd::Arrived && state.network.is_running(*to) => {
                write!(self.out, "{} hops", walk.cost)?;
                hops.iter().try_for_each(|hop| write!(self.out, " {hop}"))?;
            }
            _ => write!(self.out, "infinite hops unreachable")?,
        }
        writeln!(self.out, " message {text}")
    }
}

impl<W: Write> Observer for Writer<'_, W> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        if !record.converged {
            return Ok(());
        }
        state.network.running().try_for_each(|router| self.write_table(router, state))?;
        self.letters.iter().try_for_each(|message| self.write_message(message, state))
    }

    fn finish(&mut self, _: &Outcome) -> io::Result<()> {
        self.out.flush()
    }
}
