//! The routers of one run, whether they are processes or state machines in this one.
//!
//! A step's calls are all posted first and then collected in order of id, so routers compute side
//! by side and yet the same one is blamed every time.

mod classic;
mod framed;
mod piped;

use std::collections::BTreeSet;
use std::io;
use std::time::{Duration, Instant};

use routelab_process::{AnswerMonitor, CpuAffinity, ProcessSet, RunMonitor, StartError};
use routelab_protocol::fault::{FailureKind, Fault};
use routelab_protocol::wire::Wire;
use routelab_protocol::{Route, RouterId, Step, StepOutput};
use routelab_scenario::Scenario;

use crate::failure::Failure;
use crate::options::{Launch, Machine, Options};
use crate::record::{StepRecord, Turn, ViolationKind};
use piped::Piped;
pub(crate) use piped::fd_layout;

/// How long all routers together get to exit by themselves, so that they can save coverage data
/// or report leaks.
const EXIT_GRACE: Duration = Duration::from_secs(1);

/// Why the engine cannot go on.
pub(crate) enum Stop {
    Router(Box<Failure>),
    Harness(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Stop::Harness(error)
    }
}

/// What came of one call. After a fault it holds what had come until then.
#[derive(Default)]
pub(crate) struct Answer {
    pub output: StepOutput,
    pub violations: Vec<ViolationKind>,
    pub late_table: Option<LateTable>,
    pub edition: Edition,
}

/// What the frames of the classic wire have shown of a program's edition, from the weakest sign up.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edition {
    #[default]
    Unknown,
    /// A router has given its table, and has not had its id in `sender`.
    NotCurrent,
    /// Router 0's first table is like those of the 2012 edition.
    Suspected2012,
    /// A router has had its id in `sender`.
    Current,
}

/// The table of the step before, as the classic wire gives it.
pub(crate) struct LateTable {
    /// None if it is as it was.
    pub routes: Option<Vec<Route>>,
    pub violation: Option<ViolationKind>,
}

enum Member {
    Absent,
    InProcess(Machine),
    Piped(Box<Piped>),
}

pub(crate) struct Fleet<'a> {
    scenario: &'a Scenario,
    options: &'a Options,
    /// In the scenario's order.
    members: Vec<Member>,
    /// Dropped after the members, to end what they leave behind.
    processes: ProcessSet,
    run_monitor: RunMonitor,
    affinity: Option<CpuAffinity>,
    edition: Edition,
}

impl<'a> Fleet<'a> {
    pub fn new(scenario: &'a Scenario, options: &'a Options) -> Self {
        let members = scenario.routers.iter().map(|_| Member::Absent).collect();
        let affinity = matches!(options.launch, Launch::Processes(..)).then(CpuAffinity::new);
        let (processes, run_monitor, edition) =
            (ProcessSet::new(), RunMonitor::new(), Edition::Unknown);
        Self { scenario, options, members, processes, run_monitor, affinity, edition }
    }

    /// Whether the routers are called in every step, and give their tables a step late.
    pub fn is_classic(&self) -> bool {
        matches!(self.options.launch, Launch::Processes(_, Wire::Classic))
    }

    /// Starts and greets the routers that join in `record`'s step.
    pub fn start(
        &mut self,
        routers: &BTreeSet<RouterId>,
        record: &mut StepRecord,
    ) -> Result<(), Stop> {
        let step = record.step;
        for &router in routers {
            let Some(index) = self.index(router) else { continue };
            let hello = self.scenario.hello(router, self.options.trace);
            let partner =
                self.options.reference.as_ref().filter(|_| self.scenario.routers[index].reference);
            let member = match (partner, &self.options.launch) {
                (Some(factory), _) | (None, Launch::InProcess(factory)) => {
                    factory(&hello).map(Member::InProcess).map_err(|cause| {
                        StartError::Program(Fault::new(
                            FailureKind::CannotStart,
                            format!("cannot be started: {cause}"),
                        ))
                    })
                }
                (None, Launch::Processes(program, wire)) => {
                    Piped::start(program, *wire, &hello, &mut self.processes)
                        .map(|piped| Member::Piped(piped.into()))
                }
            };
            self.members[index] = match member {
                Ok(member) => member,
                Err(StartError::Program(fault)) => return Err(self.blame(router, step, fault)),
                Err(StartError::System(error)) => return Err(error.into()),
            };
        }
        for turn in record.turns.iter_mut().filter(|turn| routers.contains(&turn.router)) {
            let greeted =
                self.listen(turn.router, step, |piped, monitor| piped.await_greeting(monitor));
            if greeted.is_err() {
                turn.output = self.take_output(turn.router);
                return greeted;
            }
        }
        Ok(())
    }

    /// Ends a router without a word, as a crash would.
    pub fn kill(&mut self, router: RouterId) {
        let member =
            self.index(router).map(|at| std::mem::replace(&mut self.members[at], Member::Absent));
        if let Some(Member::Piped(piped)) = member {
            piped.process.kill(&mut self.processes);
        }
    }

    /// Gives a router process its turn's input.
    pub fn post(&mut self, step: Step, turn: &Turn) -> io::Result<()> {
        self.piped(turn.router).map_or(Ok(()), |piped| piped.post(step, turn))
    }

    /// Waits for the answer to `turn`, and notes in it the router's debugging output.
    pub fn collect(
        &mut self,
        step: Step,
        turn: &mut Turn,
        answer: &mut Answer,
    ) -> Result<(), Stop> {
        if let Some(Member::InProcess(machine)) =
            self.index(turn.router).map(|at| &mut self.members[at])
        {
            answer.output = machine(&turn.input(step));
            return Ok(());
        }
        let collected =
            self.listen(turn.router, step, |piped, monitor| piped.collect(step, monitor, answer));
        turn.output = self.take_output(turn.router);
        self.edition = self.edition.max(answer.edition);
        let is_decisive = collected.is_err() || answer.edition == Edition::NotCurrent;
        if self.edition == Edition::Suspected2012 && is_decisive {
            return Err(self.blame(turn.router, step, classic::fault_of_2012_edition()));
        }
        collected
    }

    /// Asks a classic router for its table of the last step.
    pub fn last_table(
        &mut self,
        router: RouterId,
        step: Step,
        answer: &mut Answer,
    ) -> Result<(), Stop> {
        self.listen(router, step, |piped, monitor| piped.last_table(step, monitor, answer))
    }

    /// Tells the routers that the run is over, and gives them a moment to go.
    pub fn dismiss(&mut self, step: Step) -> Result<(), Stop> {
        let routers = || self.scenario.routers.iter().map(|router| router.id);
        let routers: Vec<_> = routers().collect();
        let limits = self.options.limits.process;
        for &router in &routers {
            if let Some(Err(fault)) =
                self.piped(router).map(|piped| piped.process.check_peak_memory(&limits, true))
            {
                return Err(self.blame(router, step, fault));
            }
        }
        for &router in &routers {
            self.piped(router).map(Piped::say_goodbye);
        }
        let deadline = Instant::now() + EXIT_GRACE;
        for router in routers {
            self.listen(router, step, |piped, _| piped.await_exit(deadline))?;
        }
        Ok(())
    }

    /// Ends the run with `fault` as this router's.
    pub fn blame(&mut self, router: RouterId, step: Step, fault: Fault) -> Stop {
        let output = self.piped(router).map(Piped::last_output).unwrap_or_default();
        let name = self.scenario.router_name(router);
        Stop::Router(Box::new(Failure { id: router, router: name, step, fault, output }))
    }

    fn listen(
        &mut self,
        router: RouterId,
        step: Step,
        to: impl FnOnce(&mut Piped, &mut AnswerMonitor) -> Result<(), Fault>,
    ) -> Result<(), Stop> {
        let Some(Member::Piped(piped)) = self.index(router).map(|at| &mut self.members[at]) else {
            return Ok(());
        };
        let (limits, since) = (&self.options.limits.process, Instant::now());
        let heard = to(piped, &mut AnswerMonitor::new(limits, &self.processes));
        let heard = heard.and_then(|()| piped.process.check_peak_memory(limits, false));
        heard.map_err(|fault| self.blame(router, step, fault))?;
        self.affinity.iter_mut().for_each(|affinity| affinity.record_answer(&self.processes));
        if self.run_monitor.record_wait(since) { self.run_audit(step) } else { Ok(()) }
    }

    fn run_audit(&mut self, step: Step) -> Result<(), Stop> {
        let members = self.scenario.routers.iter().zip(&self.members);
        let processes = members.filter_map(|(spec, member)| match member {
            Member::Piped(piped) => Some((spec.id, &piped.process)),
            _ => None,
        });
        let audited =
            self.run_monitor.check(&self.options.limits.process, &processes.collect::<Vec<_>>());
        audited.map_err(|(router, fault)| self.blame(router, step, fault))
    }

    fn take_output(&mut self, router: RouterId) -> String {
        self.piped(router).map(Piped::take_output).unwrap_or_default()
    }

    fn piped(&mut self, router: RouterId) -> Option<&mut Piped> {
        match self.index(router).map(|at| &mut self.members[at]) {
            Some(Member::Piped(piped)) => Some(piped),
            _ => None,
        }
    }

    fn index(&self, router: RouterId) -> Option<usize> {
        self.scenario.routers.binary_search_by_key(&router, |spec| spec.id).ok()
    }
}
