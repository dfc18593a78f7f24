//! Runs one reference router in real time.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::poll;
use routelab_central::Observer;
use routelab_protocol::{Hello, Settings, Step, wire};
use routelab_router::{Router, Started};
use routelab_scenario::{Change, Medium, RouterSpec, Scenario};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::journal::Journal;
use crate::record_builder::RecordBuilder;
use crate::table_watcher::{TableWatcher, WatchedTable};
use crate::transport::{LIVE_ROUTER_ID, NetworkActivity, Transport};

const STEP: Duration = Duration::from_millis(1);
/// The longest wait for a socket, in steps, so that the transport can check its own timers.
const MAX_WAIT: Step = 100;

/// The output of a running session.
pub enum Report {
    /// Lines that describe changes, each with a timestamp.
    Changes(String),
    /// A problem that may stop the router from reaching its neighbours.
    Warning(String),
}

/// The constants that describe one routing protocol.
pub(crate) struct Protocol {
    pub lab: &'static str,
    pub start: fn(&Hello) -> Started,
    /// Whether the router discovers its neighbours, instead of having them configured.
    pub discovers_neighbours: bool,
    /// The debugging tables whose changes are printed.
    pub watched_tables: &'static [WatchedTable],
}

/// A reference router with its sockets. Nothing is sent before [`run`](Self::run).
pub struct Session {
    protocol: &'static Protocol,
    hello: Hello,
    router: Box<dyn Router>,
    transport: Box<dyn Transport>,
    journal: Option<Journal>,
}

impl Session {
    pub(crate) fn new(
        protocol: &'static Protocol,
        name: String,
        config: Settings,
        transport: Box<dyn Transport>,
    ) -> Result<Self, String> {
        let (lab, step_us) = (protocol.lab.to_owned(), STEP.as_micros() as u64);
        let hello = Hello {
            wire: wire::VERSION,
            id: LIVE_ROUTER_ID,
            name,
            lab,
            config,
            step_us,
            trace: true,
        };
        Ok(Self { protocol, router: (protocol.start)(&hello)?, hello, transport, journal: None })
    }

    /// Starts recording the router's inputs in a temporary file, for [`play`](Self::play).
    pub fn record(&mut self) -> io::Result<()> {
        self.journal = Some(Journal::new()?);
        Ok(())
    }

    /// Runs until `limit` has passed, or until the process receives SIGINT, SIGTERM or SIGHUP. A
    /// second signal ends the process at once.
    pub fn run(
        &mut self,
        limit: Option<Duration>,
        mut report: impl FnMut(Report) -> io::Result<()>,
    ) -> io::Result<()> {
        let stop = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register_conditional_default(signal, stop.clone())?;
            signal_hook::flag::register(signal, stop.clone())?;
        }
        let started = Instant::now();
        // Steps count from 1, because a message that arrives in step 1 is recorded as sent in step
        // 0.
        let now = || started.elapsed().as_millis() as Step + 1;
        let has_time_left = || limit.is_none_or(|limit| started.elapsed() < limit);
        let mut table_watcher = TableWatcher::new(self.protocol.watched_tables);
        let mut activity = NetworkActivity::default();
        activity.changes.push(Change::Router { router: LIVE_ROUTER_ID, up: true });
        let mut wake = Step::MAX;
        while has_time_left() && !stop.load(Ordering::Relaxed) {
            self.transport.receive_activity(&mut activity);
            let step = now();
            if !activity.is_empty() || wake <= step {
                activity.input.step = step;
                let requested_wake =
                    self.step(std::mem::take(&mut activity), &mut table_watcher, &mut report)?;
                wake = requested_wake.unwrap_or(if wake <= step { Step::MAX } else { wake });
                // Make sure that the next call to the router falls in a later step.
                std::thread::sleep(STEP);
            }
            let wait = wake.saturating_sub(now()).clamp(0, MAX_WAIT) as u16;
            match poll(&mut self.transport.sockets(), wait) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.transport.close();
        Ok(())
    }

    /// Runs one step of the router, and returns the step for which the router has set its timer.
    fn step(
        &mut self,
        mut activity: NetworkActivity,
        table_watcher: &mut TableWatcher,
        report: &mut impl FnMut(Report) -> io::Result<()>,
    ) -> io::Result<Option<Step>> {
        activity.input.inbox.sort_by_key(|message| message.from);
        let output = self.router.step(&activity.input);
        output.send.iter().for_each(|message| self.transport.send(message));
        self.transport.observe_tables(&output.tables);
        self.journal.iter_mut().try_for_each(|journal| journal.add(&activity))?;

        let time = activity.input.step as f64 * STEP.as_secs_f64();
        let lines = activity.event_texts.into_iter().chain(table_watcher.changes(&output.tables));
        let text: String = lines.map(|line| format!("{time:8.3}s {line}\n")).collect();
        activity.warnings.into_iter().map(Report::Warning).try_for_each(&mut *report)?;
        if !text.is_empty() {
            report(Report::Changes(text))?;
        }
        Ok(output.wake)
    }

    /// A scenario with the live router, its links, and all routers discovered so far.
    pub fn scenario(&self) -> Scenario {
        let (others, links) = self.transport.topology();
        let Hello { name, lab, config, step_us, .. } = self.hello.clone();
        let live_router = RouterSpec { id: LIVE_ROUTER_ID, name, config, ..RouterSpec::default() };
        Scenario {
            name: format!("live {lab}"),
            lab,
            routers: std::iter::once(live_router).chain(others).collect(),
            links,
            step_us,
            medium: Medium { carrier_only: self.protocol.discovers_neighbours, drains: false },
            live: true,
            ..Scenario::default()
        }
    }

    /// Replays the [recorded](Self::record) inputs, and passes the result to `observers` as a run
    /// of the [`scenario`](Self::scenario).
    pub fn play(mut self, observers: &mut [&mut dyn Observer]) -> io::Result<()> {
        let Some(journal) = self.journal.take() else { return Ok(()) };
        let mut router = (self.protocol.start)(&self.hello).map_err(io::Error::other)?;
        let mut records = RecordBuilder::new(&self.scenario(), observers);
        for activity in journal.read()? {
            let activity = activity?;
            let output = router.step(&activity.input);
            records.add(activity, output)?;
        }
        records.finish()
    }
}
