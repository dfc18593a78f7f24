//! The subcommands. Each module holds one subcommand's flags and the code that runs it.

mod bundle;
mod check;
mod compare;
mod completions;
mod diff;
mod generate;
mod grade;
mod hunt;
mod live;
mod merge;
mod new;
mod pcap;
mod replay;
mod run;
mod serve;
mod show;
mod sim;
mod step;
mod suite;
mod test;
mod view;

use clap::Subcommand;
use routelab_process::Warden;

use crate::exit::CommandResult;
use crate::reference_process;

#[derive(Subcommand)]
pub enum Command {
    New(new::New),
    Run(run::Run),
    Step(step::Step),
    Show(show::Show),
    View(view::View),
    Replay(replay::Replay),
    Hunt(hunt::Hunt),
    Compare(compare::Compare),
    Grade(grade::Grade),
    Merge(merge::Merge),
    Suite(suite::Suite),
    Bundle(bundle::Bundle),
    Check(check::Check),
    #[command(name = "gen")]
    Generate(generate::Generate),
    Test(test::Test),
    Diff(diff::Diff),
    Sim(sim::Sim),
    Pcap(pcap::Pcap),
    Live(live::Live),
    Completions(completions::Completions),
    #[command(name = reference_process::COMMAND_NAME, hide = true)]
    Serve(serve::Serve),
}

impl Command {
    /// Runs the subcommand. `definition` builds the whole command line, which `completions` needs.
    pub fn execute(self, definition: fn() -> clap::Command) -> CommandResult {
        match self {
            Command::New(command) => command.execute(),
            Command::Run(command) => with_warden(|| command.execute()),
            Command::Sim(command) => with_warden(|| command.execute()),
            Command::Step(command) => with_warden(|| command.execute()),
            Command::Show(command) => with_warden(|| command.execute()),
            Command::Compare(command) => with_warden(|| command.execute()),
            Command::Diff(command) => command.execute(),
            Command::Check(command) => command.execute(),
            Command::Generate(command) => command.execute(),
            Command::Hunt(command) => with_warden(|| command.execute()),
            Command::Test(command) => with_warden(|| command.execute()),
            Command::View(command) => with_warden(|| command.execute()),
            Command::Merge(command) => command.execute(),
            Command::Suite(command) => command.execute(),
            Command::Bundle(command) => command.execute(),
            Command::Grade(command) => with_warden(|| command.execute()),
            Command::Replay(command) => with_warden(|| command.execute()),
            Command::Pcap(command) => command.execute(),
            Command::Live(command) => command.execute(),
            Command::Completions(command) => command.execute(definition()),
            Command::Serve(command) => command.execute(),
        }
    }
}

/// Runs a subcommand that starts routers. A watchdog process kills any routers that remain when
/// routelab exits.
fn with_warden(command: impl FnOnce() -> CommandResult) -> CommandResult {
    let _warden = Warden::start()?;
    command()
}
