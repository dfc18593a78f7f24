//! The routers of one run: child processes, or state machines in this process.
//!
//! In each step, the engine first sends every router its input, and then collects the answers in
//! order of id. So the routers compute in parallel, but the same router is reported if several
//! fail.

mod classic;
mod framed;
mod router_process;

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
use router_process::RouterProcess;
pub(crate) use router_process::fd_layout;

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

/// The result of calling a router. After a fault, it holds whatever was received before the fault.
#[derive(Default)]
pub(crate) struct Answer {
    pub output: StepOutput,
    pub violations: Vec<ViolationKind>,
    pub late_table: Option<LateTable>,
    pub edition: Edition,
}

/// The evidence about which edition of the homework a classic program was written for, from weakest
/// to strongest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edition {
    #[default]
    Unknown,
    /// A router has sent its table, but no frame with its id in `sender`.
    NotCurrent,
    /// Router 0's first table is like those of the 2012 edition.
    Suspected2012,
    /// A router has sent a frame with its id in `sender`.
    Current,
}

/// The previous step's table, which the classic wire delivers one step late.
pub(crate) struct LateTable {
    /// `None` if the table is unchanged.
    pub routes: Option<Vec<Route>>,
    pub violation: Option<ViolationKind>,
}

enum Member {
    Absent,
    InProcess(Machine),
    RouterProcess(Box<RouterProcess>),
}

pub(crate) struct Routers<'a> {
    scenario: &'a Scenario,
    options: &'a Options,
    /// In the scenario's order.
    members: Vec<Member>,
    /// Declared after `members`, so that it is dropped last and kills any processes that they
    /// leave.
    processes: ProcessSet,
    run_monitor: RunMonitor,
    affinity: Option<CpuAffinity>,
    edition: Edition,
}

impl<'a> Routers<'a> {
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
                    RouterProcess::start(program, *wire, &hello, &mut self.processes)
                        .map(|router_process| Member::RouterProcess(router_process.into()))
                }
            };
            self.members[index] = match member {
                Ok(member) => member,
                Err(StartError::Program(fault)) => return Err(self.blame(router, step, fault)),
                Err(StartError::System(error)) => return Err(error.into()),
            };
        }
        for turn in record.turns.iter_mut().filter(|turn| routers.contains(&turn.router)) {
            let greeted = self.wait_for(turn.router, step, |router_process, monitor| {
                router_process.await_greeting(monitor)
            });
            if greeted.is_err() {
                turn.output = self.take_output(turn.router);
                return greeted;
            }
        }
        Ok(())
    }

    /// Kills a router without notice, to simulate a crash.
    pub fn kill(&mut self, router: RouterId) {
        let member =
            self.index(router).map(|at| std::mem::replace(&mut self.members[at], Member::Absent));
        if let Some(Member::RouterProcess(router_process)) = member {
            router_process.process.kill(&mut self.processes);
        }
    }

    /// Gives a router process its turn's input.
    pub fn send_input(&mut self, step: Step, turn: &Turn) -> io::Result<()> {
        self.router_process(turn.router)
            .map_or(Ok(()), |router_process| router_process.send_input(step, turn))
    }

    /// Waits for the answer to `turn`, and stores the router's debugging output in `turn`.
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
        let collected = self.wait_for(turn.router, step, |router_process, monitor| {
            router_process.collect(step, monitor, answer)
        });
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
        self.wait_for(router, step, |router_process, monitor| {
            router_process.last_table(step, monitor, answer)
        })
    }

    /// Tells the routers that the run is over, and waits briefly for them to exit.
    pub fn shut_down(&mut self, step: Step) -> Result<(), Stop> {
        let routers = || self.scenario.routers.iter().map(|router| router.id);
        let routers: Vec<_> = routers().collect();
        let limits = self.options.limits.process;
        for &router in &routers {
            if let Some(Err(fault)) = self
                .router_process(router)
                .map(|router_process| router_process.process.check_peak_memory(&limits, true))
            {
                return Err(self.blame(router, step, fault));
            }
        }
        for &router in &routers {
            self.router_process(router).map(RouterProcess::request_exit);
        }
        let deadline = Instant::now() + EXIT_GRACE;
        for router in routers {
            self.wait_for(router, step, |router_process, _| router_process.await_exit(deadline))?;
        }
        Ok(())
    }

    /// Builds the failure that ends the run, for a `fault` of `router`.
    pub fn blame(&mut self, router: RouterId, step: Step, fault: Fault) -> Stop {
        let output =
            self.router_process(router).map(RouterProcess::last_output).unwrap_or_default();
        let name = self.scenario.router_name(router);
        Stop::Router(Box::new(Failure { id: router, router: name, step, fault, output }))
    }

    fn wait_for(
        &mut self,
        router: RouterId,
        step: Step,
        to: impl FnOnce(&mut RouterProcess, &mut AnswerMonitor) -> Result<(), Fault>,
    ) -> Result<(), Stop> {
        let Some(Member::RouterProcess(router_process)) =
            self.index(router).map(|at| &mut self.members[at])
        else {
            return Ok(());
        };
        let (limits, since) = (&self.options.limits.process, Instant::now());
        let result = to(router_process, &mut AnswerMonitor::new(limits, &self.processes));
        let result = result.and_then(|()| router_process.process.check_peak_memory(limits, false));
        if let Err(fault) = result {
            // The router that exceeded a limit on memory or disk may not be the awaited one.
            if matches!(fault.kind, FailureKind::MemoryLimit | FailureKind::OutputLimit)
                && let Err(Stop::Router(failure)) = self.check_run_limits(step)
                && failure.fault.kind == fault.kind
            {
                return Err(Stop::Router(failure));
            }
            return Err(self.blame(router, step, fault));
        }
        self.affinity.iter_mut().for_each(|affinity| affinity.record_answer(&self.processes));
        if self.run_monitor.record_wait(since) { self.check_run_limits(step) } else { Ok(()) }
    }

    fn check_run_limits(&mut self, step: Step) -> Result<(), Stop> {
        let members = self.scenario.routers.iter().zip(&self.members);
        let processes = members.filter_map(|(spec, member)| match member {
            Member::RouterProcess(router_process) => Some((spec.id, &router_process.process)),
            _ => None,
        });
        let checked = self.run_monitor.check(
            &self.options.limits.process,
            &self.processes,
            &processes.collect::<Vec<_>>(),
        );
        checked.map_err(|(router, fault)| self.blame(router, step, fault))
    }

    fn take_output(&mut self, router: RouterId) -> String {
        self.router_process(router).map(RouterProcess::take_output).unwrap_or_default()
    }

    fn router_process(&mut self, router: RouterId) -> Option<&mut RouterProcess> {
        match self.index(router).map(|at| &mut self.members[at]) {
            Some(Member::RouterProcess(router_process)) => Some(router_process),
            _ => None,
        }
    }

    fn index(&self, router: RouterId) -> Option<usize> {
        self.scenario.routers.binary_search_by_key(&router, |spec| spec.id).ok()
    }
}
