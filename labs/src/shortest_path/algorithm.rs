//! Tells link-state routers from distance-vector routers by experiment.
//!
//! Each experiment runs one network twice. The runs differ only in the cost of a link that no
//! shortest path uses. A link-state router floods that cost to everyone. A distance-vector router
//! sends only distances, which are the same in both runs. Runs are deterministic, so the
//! messages of distant routers differ only if they carry the link's cost.
//!
//! Some distance-vector routers use the link for a moment after a change, and so send its cost as a
//! distance. Their routing tables then differ between the runs, and the experiment proves nothing.

use std::io;

use routelab_central::{Message, Observer, Options, State, StepRecord};
use routelab_judge::lab::{Identification, Lab};
use routelab_judge::standard::Standard;
use routelab_judge::verdict::Verdict;
use routelab_protocol::{Route, RouterId, Step};
use routelab_scenario::input::Source;
use routelab_text::quote;

pub(super) const DISTANCE_VECTOR: &str = "distance-vector";
pub(super) const LINK_STATE: &str = "link-state";

const COSTS: [u32; 2] = [37, 53];
/// The id of router E, the first that is two hops from both ends of the unused link.
const FIRST_DISTANT: RouterId = 5;
/// How often a run must give the same messages before a difference counts as evidence.
const REPEATS: usize = 3;
const NETWORK: &str = "routers = 'A B C D E F'\n";

/// The unused link A-C changes its cost after convergence. Then a used link changes too, to show
/// that the router reacts to changes at all.
const AFTER_A_CHANGE: &str = "links = ['A B 1', 'B C 2', 'A C 21', 'C D 1', 'D E 2', 'E F 1']
event = [{ link = 'A C', cost = COST }, { link = 'A B', cost = 4 }]";

/// For a router that does not handle changes yet. The unused link is parallel to a cheaper one, so
/// its cost is never the best known distance, even at the start.
const AT_THE_START: &str = "links = ['A B 1', 'B C 2', 'B C COST', 'C D 1', 'D E 2', 'E F 1']";

/// Records what the distant routers send, and every change to any routing table.
#[derive(Default, PartialEq)]
struct DistantMessages {
    sent: Vec<(Step, RouterId, RouterId, Vec<u8>)>,
    routes: Vec<(Step, RouterId, Route)>,
}

impl Observer for DistantMessages {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        let distant = record.sent().filter(|message| message.from >= FIRST_DISTANT);
        let entry = |Message { from, to, body, .. }: &Message| {
            (record.step, *from, *to, body.as_bytes().to_vec())
        };
        self.sent.extend(distant.map(entry));
        for turn in &record.turns {
            self.routes
                .extend(turn.updated.iter().map(|route| (record.step, turn.router, route.clone())));
        }
        Ok(())
    }
}

enum Outcome {
    Same,
    /// The first message that differs, in each run.
    Different([String; 2]),
    WrongRoutes,
    LinkWasUsed,
    NotRepeatable,
}

/// Returns the distant routers' messages, or `None` if the routes were wrong.
fn run(
    lab: &'static dyn Lab,
    options: &Options,
    experiment: &str,
    cost: u32,
) -> io::Result<Option<DistantMessages>> {
    let text = NETWORK.to_owned() + &experiment.replace("COST", &cost.to_string());
    let scenario = lab.read(&Source::new("algorithm.toml", text)).map_err(io::Error::other)?;
    let mut messages = DistantMessages::default();
    let judgement =
        Standard::of_lab(&scenario, lab)?.judge(&scenario, options, &mut [&mut messages])?;
    Ok((judgement.verdict() == Verdict::Passed).then_some(messages))
}

fn compare(lab: &'static dyn Lab, options: &Options, experiment: &str) -> io::Result<Outcome> {
    let run = |cost| run(lab, options, experiment, cost);
    let (Some(low), Some(high)) = (run(COSTS[0])?, run(COSTS[1])?) else {
        return Ok(Outcome::WrongRoutes);
    };
    if low.sent == high.sent {
        return Ok(Outcome::Same);
    }
    for _ in 1..REPEATS {
        if run(COSTS[0])?.as_ref() != Some(&low) || run(COSTS[1])?.as_ref() != Some(&high) {
            return Ok(Outcome::NotRepeatable);
        }
    }
    if low.routes != high.routes {
        return Ok(Outcome::LinkWasUsed);
    }
    let at = low.sent.iter().zip(&high.sent).take_while(|(a, b)| a == b).count();
    let bodies = [&low, &high].map(|run| run.sent.get(at).map_or(&[][..], |sent| &sent.3));
    let common = bodies[0].iter().zip(bodies[1]).take_while(|(a, b)| a == b).count();
    Ok(Outcome::Different([low, high].map(|run| match run.sent.get(at) {
        Some((step, .., body)) => {
            format!("in step {step}: {}", quote(&body[common.saturating_sub(40)..], 100))
        }
        None => "no further message".to_owned(),
    })))
}

pub(super) fn identify(lab: &'static dyn Lab, options: &Options) -> io::Result<Identification> {
    let [low, high] = COSTS;
    let experiment = format!(
        "routelab ran one network twice, with cost {low} and cost {high} on a link that no shortest path uses."
    );
    let outcome = match compare(lab, options, AFTER_A_CHANGE)? {
        // Some link-state routers advertise only the cheaper of two parallel links, so equal
        // messages prove nothing in this experiment.
        Outcome::WrongRoutes => match compare(lab, options, AT_THE_START)? {
            Outcome::Same => Outcome::WrongRoutes,
            other => other,
        },
        other => other,
    };
    Ok(match outcome {
        Outcome::Different([first, second]) => Identification::Family(
            LINK_STATE,
            format!(
                "{experiment} Every distance was the same in both runs, but routers two or more hops \
                 from that link sent different messages. So they were told the link's cost.\n  \
                 with cost {low}, {first}\n  with cost {high}, {second}"
            ),
        ),
        Outcome::Same => Identification::Family(
            DISTANCE_VECTOR,
            format!(
                "{experiment} The routes were right, but routers two or more hops from that link \
                 sent exactly the same messages in both runs. So the link's cost was not flooded."
            ),
        ),
        Outcome::WrongRoutes => Identification::Undecided(
            "the router's routes were wrong in the experiments".to_owned(),
        ),
        Outcome::LinkWasUsed => Identification::Undecided(
            "the router's temporary routes depend on a link that no shortest path uses".to_owned(),
        ),
        Outcome::NotRepeatable => Identification::Undecided(
            "the router's messages differ between identical runs".to_owned(),
        ),
    })
}
