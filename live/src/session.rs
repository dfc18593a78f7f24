//! One router on a wall clock.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::poll;
use routelab_central::Observer;
use routelab_protocol::{Hello, Settings, Step, wire};
use routelab_router::{Router, Started};
use routelab_scenario::{Change, RouterSpec, Scenario};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::journal::Journal;
use crate::medium::{Medium, News, OWN_ID};
use crate::records::Records;
use crate::watch::{Subject, Watch};

const STEP: Duration = Duration::from_millis(1);
/// The most steps that pass before the medium may look after its own timers.
const LONGEST_WAIT: Step = 100;

/// What a session has to say as it goes.
pub enum Report {
    /// Lines that tell what has changed, each with its time.
    Changes(String),
    /// Something that may keep the router from its neighbours.
    Warning(String),
}

/// What is fixed about one protocol.
pub(crate) struct Protocol {
    pub lab: &'static str,
    pub start: fn(&Hello) -> Started,
    pub finds_neighbours: bool,
    pub subjects: &'static [Subject],
}

/// A reference router with its sockets. Nothing is sent before [`run`](Self::run).
pub struct Session {
    protocol: &'static Protocol,
    hello: Hello,
    router: Box<dyn Router>,
    medium: Box<dyn Medium>,
    journal: Option<Journal>,
}

impl Session {
    pub(crate) fn new(
        protocol: &'static Protocol,
        name: String,
        config: Settings,
        medium: Box<dyn Medium>,
    ) -> Result<Self, String> {
        let (lab, step_us) = (protocol.lab.to_owned(), STEP.as_micros() as u64);
        let hello =
            Hello { wire: wire::VERSION, id: OWN_ID, name, lab, config, step_us, trace: true };
        Ok(Self { protocol, router: (protocol.start)(&hello)?, hello, medium, journal: None })
    }

    /// Keeps what [`play`](Self::play) needs, in a temporary file.
    pub fn record(&mut self) -> io::Result<()> {
        self.journal = Some(Journal::new()?);
        Ok(())
    }

    /// Runs until the time is up or the process is told to stop. A second signal ends it at once.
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
        // Step 0 is left for the sending of what arrives in step 1.
        let now = || started.elapsed().as_millis() as Step + 1;
        let goes_on = || limit.is_none_or(|limit| started.elapsed() < limit);
        let mut watch = Watch::new(self.protocol.subjects);
        let mut news = News::default();
        news.changes.push(Change::Router { router: OWN_ID, up: true });
        let mut wake = Step::MAX;
        while goes_on() && !stop.load(Ordering::Relaxed) {
            self.medium.gather(&mut news);
            let step = now();
            if !news.is_empty() || wake <= step {
                news.input.step = step;
                let asked = self.step(std::mem::take(&mut news), &mut watch, &mut report)?;
                wake = asked.unwrap_or(if wake <= step { Step::MAX } else { wake });
                // No two calls share a step.
                std::thread::sleep(STEP);
            }
            let wait = wake.saturating_sub(now()).clamp(0, LONGEST_WAIT) as u16;
            match poll(&mut self.medium.sockets(), wait) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.medium.close();
        Ok(())
    }

    /// Calls the router, and says when it wants to be called again.
    fn step(
        &mut self,
        mut news: News,
        watch: &mut Watch,
        report: &mut impl FnMut(Report) -> io::Result<()>,
    ) -> io::Result<Option<Step>> {
        news.input.inbox.sort_by_key(|mail| mail.from);
        let output = self.router.step(&news.input);
        output.send.iter().for_each(|message| self.medium.send(message));
        self.medium.observe(&output.tables);
        self.journal.iter_mut().try_for_each(|journal| journal.add(&news))?;

        let time = news.input.step as f64 * STEP.as_secs_f64();
        let lines = news.happenings.into_iter().chain(watch.changes(&output.tables));
        let text: String = lines.map(|line| format!("{time:8.3}s {line}\n")).collect();
        news.warnings.into_iter().map(Report::Warning).try_for_each(&mut *report)?;
        if !text.is_empty() {
            report(Report::Changes(text))?;
        }
        Ok(output.wake)
    }

    /// The router, its links, and all that it has met on them so far.
    pub fn scenario(&self) -> Scenario {
        let (others, links) = self.medium.surroundings();
        let Hello { name, lab, config, step_us, .. } = self.hello.clone();
        let own = RouterSpec { id: OWN_ID, name, config, ..RouterSpec::default() };
        Scenario {
            name: format!("live {lab}"),
            lab,
            routers: std::iter::once(own).chain(others).collect(),
            links,
            step_us,
            medium: routelab_scenario::Medium {
                carrier_only: self.protocol.finds_neighbours,
                drains: false,
            },
            live: true,
            ..Scenario::default()
        }
    }

    /// Shows what was [recorded](Self::record) to `observers`, as a run of the [`scenario`](Self::scenario).
    pub fn play(mut self, observers: &mut [&mut dyn Observer]) -> io::Result<()> {
        let Some(journal) = self.journal.take() else { return Ok(()) };
        let mut router = (self.protocol.start)(&self.hello).map_err(io::Error::other)?;
        let mut records = Records::new(&self.scenario(), observers);
        for news in journal.read()? {
            let news = news?;
            let output = router.step(&news.input);
            records.add(news, output)?;
        }
        records.finish()
    }
}
