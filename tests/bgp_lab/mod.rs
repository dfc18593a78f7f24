//! The BGP lab's oracle, suite and random scenarios, on the reference speaker and on faulty ones.

mod faults;
mod random;

use std::sync::Arc;

use routelab_central::{Factory, Launch, Options};
use routelab_judge::judgement::Judgement;
use routelab_judge::lab::Lab;
use routelab_judge::standard::Standard;
use routelab_labs::bgp::Bgp;
use routelab_protocol::bgp::{Config, Message};
use routelab_protocol::{Hello, Settings, StepInput, StepOutput};
use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

use crate::support::Scratch;

type Rewrite = fn(Message) -> Option<Message>;

/// One way in which the reference speaker is spoilt.
#[derive(Clone, Copy)]
enum Fault {
    None,
    /// It misreads its settings.
    Settings(fn(&mut Config)),
    /// It misreads its input.
    Input(fn(&mut StepInput)),
    /// It hears this in place of each message.
    Hears(Rewrite),
    /// It says this in place of each message.
    Says(Rewrite),
    /// It does both.
    Both(Rewrite, Rewrite),
    /// It gives another answer.
    Output(fn(&mut StepOutput)),
}

fn speaker(fault: Fault) -> Factory {
    Arc::new(move |hello| {
        let mut config: Config = hello.config.parse()?;
        if let Fault::Settings(spoil) = fault {
            spoil(&mut config);
        }
        let hello = Hello { config: Settings::of(&config), ..hello.clone() };
        let mut router = routelab_router::bgp::start(&hello)?;
        Ok(Box::new(move |input: &StepInput| {
            let mut input = input.clone();
            match fault {
                Fault::Input(spoil) => spoil(&mut input),
                Fault::Hears(spoil) | Fault::Both(spoil, _) => {
                    input.inbox.retain_mut(|incoming| rewrite(&mut incoming.body, spoil))
                }
                _ => {}
            }
            let mut output = router.step(&input);
            match fault {
                Fault::Output(spoil) => spoil(&mut output),
                Fault::Says(spoil) | Fault::Both(_, spoil) => {
                    output.send.retain_mut(|outgoing| rewrite(&mut outgoing.body, spoil))
                }
                _ => {}
            }
            output
        }))
    })
}

/// Tells whether anything is left of the message.
fn rewrite(body: &mut routelab_protocol::Body, spoil: Rewrite) -> bool {
    let Ok(message) = Message::decode(body.as_bytes()) else { return true };
    spoil(message).map(|message| *body = message.encode().into()).is_some()
}

fn lab() -> &'static dyn Lab {
    &Bgp
}

fn read(text: &str) -> Scenario {
    lab().read(&Source::new("net.toml", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn judge(scenario: &Scenario, fault: Fault, seed: Option<u64>) -> Judgement {
    let launch = Launch::InProcess(speaker(fault));
    let options = Options { reference: Some(speaker(Fault::None)), seed, ..Options::new(launch) };
    Standard::of_lab(scenario, lab()).unwrap().judge(scenario, &options, &mut []).unwrap()
}

#[test]
fn a_caida_file_gives_routes_without_valleys() {
    let scratch = Scratch::new();
    // 10 and 20 are at the top. 300 buys from both, and peers with 400 and 500.
    let file = "# made up\n10|20|0\n10|300|-1\n20|300|-1\n20|400|-1\n300|400|0|bgp\n300|500|0\n\
                400|70000|-1\n";
    scratch.write("as-rel.txt", file);
    let run = ["run", "as-rel.txt", "--judge", "--trace", "run.trace"];
    scratch.routelab(&run).exits(0);
    let recording = routelab_central::trace::Recording::open(&scratch.path("run.trace")).unwrap();
    let paths = |name: &str| {
        let router = recording.scenario.id_of(name).unwrap();
        let tables = recording.tables_at(router, recording.records.len() - 1);
        let rows = &tables.iter().find(|table| table.name == "Loc-RIB").unwrap().rows;
        rows.iter().map(|row| row[2].clone()).collect::<Vec<_>>()
    };
    assert_eq!(paths("10"), ["", "20", "300", "20 400", "20 400 70000"]);
    assert_eq!(paths("300"), ["10", "20", "", "400", "500", "400 70000"]);
    assert_eq!(paths("500"), ["300", ""]);
    assert_eq!(paths("70000"), ["400 20 10", "400 20", "400 300", "400", ""]);
}
