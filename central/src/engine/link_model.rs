//! The link model: when a message arrives, and whether it is dropped, duplicated or corrupted.

use std::collections::HashMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use routelab_protocol::dissect::Dissector;
use routelab_protocol::{Body, LinkId, RouterId, Step};
use routelab_scenario::{
    Action, Change, LinkSpec, MAX_STEP, MessageFault, MessageFaultRule, Scenario,
};

use super::traffic::Transmission;
use crate::network::Network;
use crate::record::Message;

pub(super) struct LinkModel<'a> {
    links: &'a [LinkSpec],
    step_ns: u128,
    /// Whether any link's delay changes during the run. A later message could then overtake an
    /// earlier one, which the model must prevent.
    delays_change: bool,
    queues: HashMap<(LinkId, RouterId), TransmitQueue>,
    fault_rules: Vec<MessageFaultRule>,
    dissect: Dissector,
    loss_rng: ChaCha8Rng,
    /// The messages sent in this step. They are recorded only if data traffic shares the links.
    pub transmissions: Option<Vec<Transmission>>,
}

/// The transmit queue at one end of a link.
#[derive(Default)]
struct TransmitQueue {
    /// The time, in nanoseconds, at which the last queued bit is sent.
    busy_until: u128,
    last_due: Step,
}

impl<'a> LinkModel<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let sets_delay = |change: &Change| matches!(change, Change::Delay { .. });
        let mut actions = scenario.events().map(|event| &event.action);
        Self {
            links: &scenario.links,
            step_ns: u128::from(scenario.step_us.max(1)) * 1000,
            delays_change: actions.any(
                |action| matches!(action, Action::Change(changes, _) if changes.iter().any(sets_delay)),
            ),
            queues: HashMap::new(),
            fault_rules: Vec::new(),
dissect: scenario.capabilities.dissect,
            loss_rng: ChaCha8Rng::seed_from_u64(scenario.seed),
            transmissions: scenario.traffic.is_some().then(Vec::new),
        }
    }

    pub fn add_fault_rule(&mut self, rule: MessageFaultRule) {
        self.fault_rules.push(rule);
    }

    /// Clears the transmit queues of a link or router that goes down.
    pub fn on_change(&mut self, change: Change, network: &Network) {
        let mut clear = |link, router| _ = self.queues.remove(&(link, router));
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
        let queue = self.queues.entry((link, from)).or_default();
        if let Some(bits_per_second) = bandwidth {
            let now = step.max(0) as u128 * self.step_ns;
            let bits = 8 * body.as_bytes().len() as u128;
            queue.busy_until = queue.busy_until.max(now)
                + bits * 1_000_000_000 / u128::from(bits_per_second.max(1));
            due += ((queue.busy_until - now) / self.step_ns).min(MAX_STEP as u128) as Step;
        }
        queue.last_due = queue.last_due.max(due);
        queue.last_due
    }

    /// The fault to apply to `message`, from a scenario event or from the link's loss rate.
    pub fn fault(&mut self, message: &Message) -> Option<MessageFault> {
        let contains_text = |text: &String| {
            message
                .body
                .as_bytes()
                .windows(text.len().max(1))
                .any(|window| window == text.as_bytes())
        };
        let applies = |rule: &MessageFaultRule| {
            (rule.from, rule.to) == (message.from, message.to)
                && rule.containing.as_ref().is_none_or(contains_text)
                && rule.kind.as_ref().is_none_or(|kind| (self.dissect)(&message.body).kind == *kind)
        };
        if let Some(at) = self.fault_rules.iter().position(applies) {
            let rule = &mut self.fault_rules[at];
            if rule.skip == 0 {
                rule.count = rule.count.saturating_sub(1);
                let fault = rule.fault;
                self.fault_rules.retain(|rule| rule.count > 0);
                return Some(fault);
            }
            rule.skip -= 1;
        }
        let loss = self.links.get(message.link? as usize)?.loss;
        (loss > 0.0 && self.loss_rng.random::<f64>() < loss).then_some(MessageFault::Dropped)
    }
}
