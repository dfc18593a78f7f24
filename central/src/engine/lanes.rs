//! What a link does to a message: how long it takes, and whether it arrives whole.

use std::collections::HashMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::{Body, LinkId, RouterId, Step};
use routelab_scenario::{
    Action, Change, LinkSpec, MAX_STEP, MessageFault, MessageFaultRule, Scenario,
};

use super::traffic::Transmission;
use crate::network::Network;
use crate::record::Message;

pub(super) struct Lanes<'a> {
    links: &'a [LinkSpec],
    step_ns: u128,
    /// Whether a later message could overtake an earlier one, if nothing held it back.
    delays_change: bool,
    lanes: HashMap<(LinkId, RouterId), Lane>,
    tampers: Vec<MessageFaultRule>,
    chance: ChaCha8Rng,
    /// What the present step has put on links, if there is traffic to share them with.
    pub transmissions: Option<Vec<Transmission>>,
}

/// What one end of a link has sent.
#[derive(Default)]
struct Lane {
    /// The nanosecond at which its last bit leaves.
    busy_until: u128,
    last_due: Step,
}

impl<'a> Lanes<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let sets_delay = |change: &Change| matches!(change, Change::Delay { .. });
        let mut actions = scenario.events().map(|event| &event.action);
        Self {
            links: &scenario.links,
            step_ns: u128::from(scenario.step_us.max(1)) * 1000,
            delays_change: actions.any(
                |action| matches!(action, Action::Change(changes, _) if changes.iter().any(sets_delay)),
            ),
            lanes: HashMap::new(),
            tampers: Vec::new(),
            chance: ChaCha8Rng::seed_from_u64(scenario.seed),
            transmissions: scenario.traffic.is_some().then(Vec::new),
        }
    }

    pub fn arm(&mut self, tamper: MessageFaultRule) {
        self.tampers.push(tamper);
    }

    /// What was waiting to be sent is gone with its link or its router.
    pub fn note(&mut self, change: Change, network: &Network) {
        let mut clear = |link, router| _ = self.lanes.remove(&(link, router));
        match change {
            Change::Link { link, up: false } => {
                network.members(link).for_each(|router| clear(link, router))
            }
            Change::End { link, router, up: false } => clear(link, router),
            Change::Router { router, up: false } => {
                network.links_of(router).iter().for_each(|&link| clear(link, router))
            }
            _ => {}
        }
    }

    /// The step in which `body` arrives, if `from` puts it on `link` in `step`.
    pub fn arrival(
        &mut self,
        step: Step,
        link: LinkId,
        from: RouterId,
        body: &Body,
        network: &Network,
    ) -> Step {
        if let Some(transmissions) = &mut self.transmissions {
            transmissions.push((link, from, body.as_bytes().len()));
        }
        let mut due = step + network.delay(link, from);
        let bandwidth = self.links.get(link as usize).and_then(|link| link.bandwidth);
        if bandwidth.is_none() && !self.delays_change {
            return due;
        }
        let lane = self.lanes.entry((link, from)).or_default();
        if let Some(bits_a_second) = bandwidth {
            let now = step.max(0) as u128 * self.step_ns;
            let bits = 8 * body.as_bytes().len() as u128;
            lane.busy_until =
                lane.busy_until.max(now) + bits * 1_000_000_000 / u128::from(bits_a_second.max(1));
            due += ((lane.busy_until - now) / self.step_ns).min(MAX_STEP as u128) as Step;
        }
        lane.last_due = lane.last_due.max(due);
        lane.last_due
    }

    /// The accident that befalls `message`, if any does.
    pub fn fate(&mut self, message: &Message) -> Option<MessageFault> {
        let holds = |text: &String| {
            message
                .body
                .as_bytes()
                .windows(text.len().max(1))
                .any(|window| window == text.as_bytes())
        };
        let aims_at = |rule: &MessageFaultRule| {
            (rule.from, rule.to) == (message.from, message.to)
                && rule.containing.as_ref().is_none_or(holds)
        };
        if let Some(at) = self.tampers.iter().position(aims_at) {
            let tamper = &mut self.tampers[at];
            tamper.count = tamper.count.saturating_sub(1);
            return Some(if tamper.count == 0 {
                self.tampers.remove(at).fate
            } else {
                tamper.fate
            });
        }
        let loss = self.links.get(message.link? as usize)?.loss;
        (loss > 0.0 && self.chance.random::<f64>() < loss).then_some(MessageFault::Dropped)
    }
}
