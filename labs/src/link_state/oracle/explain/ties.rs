//! Tests by experiment whether a router really breaks ties by the wrong rule.

use std::io;

use routelab_judge::explanation::Mistake;
use routelab_judge::oracle::Rerun;
use routelab_protocol::RouterId;
use routelab_scenario::Scenario;
use routelab_scenario::input::Source;

use crate::link_state::event_file::{self, ClassicEvent};
use crate::link_state::log::model::describe_row;
use crate::link_state::log::recorder::LogRecorder;
use crate::link_state::oracle::evidence::Evidence;
use crate::link_state::oracle::history::ends;
use crate::link_state::oracle::rows::{WrongRow, row_in};

pub(in crate::link_state::oracle) const OVERLOOKED_PATH: &str = "a path that is overlooked";

impl Evidence<'_> {
    /// A router with a wrong tie rule gives the same row as a router that does not know the other
    /// path. To tell them apart, rerun with a higher cost on the chosen path: only the first router
    /// switches to the other path.
    pub(in crate::link_state::oracle) fn diagnose_tie(
        &self,
        row: WrongRow,
        rerun: Option<Rerun>,
    ) -> io::Result<Mistake> {
        let WrongRow { step, router, expected, actual } = row;
        let (low, high) = (expected.next_hop, actual.next_hop);
        let rule = format!(
            "the paths via {low} and via {high} cost the same, and the lowest next hop must win"
        );
        let probe = self.with_higher_cost(ends(router, high.cast_unsigned()));
        let Some((rerun, probe)) = rerun.zip(probe) else {
            return Ok(Mistake::symptom("another path of the same cost", rule));
        };
        let mut recorder = LogRecorder::new(&probe);
        let has_failed = rerun(&probe, &mut recorder)?.failure.is_some();
        let then = row_in(&recorder.log, step, router, actual.dest).filter(|_| !has_failed);
        Ok(match then {
            Some(then) if then.cost == expected.cost && then.next_hop != high => {
                Mistake::cause("the tie rule", rule)
            }
            Some(then) => Mistake::symptom(
                OVERLOOKED_PATH,
                format!(
                    "the path via {low} is not taken even where it is the cheapest: if link {router}-{high} costs one more, the row is {}",
                    describe_row(Some(then))
                ),
            ),
            None => Mistake::symptom("another path of the same cost", rule),
        })
    }

    fn with_higher_cost(&self, link: (RouterId, RouterId)) -> Option<Scenario> {
        let lines: Vec<_> =
            self.scenario.timeline.iter().filter_map(|timed| timed.line.as_deref()).collect();
        let source = |text| Source::new(self.scenario.name.clone(), text);
        let (_, mut events) =
            event_file::read(&source(format!("{}\n{}", lines.len(), lines.join("\n")))).ok()?;
        for event in &mut events {
            match event {
                ClassicEvent::Join(id, links) => {
                    links
                        .iter_mut()
                        .for_each(|(peer, cost)| *cost += i64::from(ends(*id, *peer) == link));
                }
                ClassicEvent::AddLink(a, b, cost) => *cost += i64::from(ends(*a, *b) == link),
                ClassicEvent::RemoveLink(..) | ClassicEvent::Packet(..) => {}
            }
        }
        event_file::parse(&source(event_file::write(&events))).ok()
    }
}
