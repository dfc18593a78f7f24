//! Reads `[[flow]]` tables.

use std::collections::HashSet;

use routelab_protocol::{Dest, RouterId};
use routelab_traffic::{CLASSES, Flow, Law, Plan, Transport, Workload};
use serde::Deserialize;

use super::distributions;
use super::times::nanos;
use crate::builder::Builder;
use crate::file::expectations::dest;
use crate::input::{InputError, Keys};
use crate::model::Scenario;
use crate::units::{Rate, Words};

const MAX_FLOWS: usize = 10_000;
/// The limit on the packets of a run. Simulating this many takes some tens of minutes.
const MAX_PACKETS: f64 = 1e10;
const MAX_PACKET_BYTES: f64 = 65_535.0;
const MAX_MESSAGE_BYTES: f64 = 1e9;
const MAX_WINDOW: u32 = 65_536;

/// The values of the key `workload`.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum WorkloadKind {
    Datagrams,
    Transfer,
    Interactive,
}

pub(super) fn read_all(
    tables: Vec<Keys>,
    builder: &Builder,
    plan: &mut Plan,
) -> Result<(), InputError> {
    let mut names = HashSet::new();
    let mut packets = 0.0;
    let best_speed = BestLinkSpeed::of(&builder.scenario);
    for mut keys in tables {
        let flow = read(&mut keys, builder)?;
        keys.finish()?;
        packets += best_speed.max_packets(&flow, plan);
        if flow.start >= plan.duration {
            return Err(keys
                .error_at("start", "the traffic's `duration` is over by then")
                .help("a flow's times count from the start of the traffic"));
        } else if !names.insert(flow.name.clone()) {
            let message = format!("there are two flows `{}`", flow.name);
            return Err(keys.error_at("name", message).help("give each its own `name`"));
        } else if names.len() > MAX_FLOWS {
            return Err(keys.error(format!("this is past the limit of {MAX_FLOWS} flows")));
        } else if packets > MAX_PACKETS {
            return Err(
                keys.error(format!("this is past the limit of {MAX_PACKETS} packets in a run"))
            );
        }
        plan.flows.push(flow);
    }
    Ok(())
}

fn read(keys: &mut Keys, builder: &Builder) -> Result<Flow, InputError> {
    let (scenario, step_us) = (&builder.scenario, builder.scenario.step_us);
    let from = router(keys, "from", builder)?;
    let to = dest(&name(keys, "to")?, builder).map_err(|message| keys.error_at("to", message))?;
    let default_name = || format!("{}-{}", scenario.router_name(from), scenario.dest_name(to));
    let defaults = Flow::new(&keys.get("name")?.unwrap_or_else(default_name), from, to);
    let mut flow = Flow {
        class: keys.get_in("class", 0..=CLASSES - 1)?.unwrap_or(0),
        precedence: keys.get_in("precedence", 0..=7)?.unwrap_or(0),
        start: nanos(keys, "start", step_us)?.unwrap_or(0),
        stop: nanos(keys, "stop", step_us)?,
        ..defaults
    };
    read_workload(keys, &mut flow, step_us)?;
    if to == Dest::Router(from) {
        Err(keys.error_at("to", "a flow cannot go to its own source"))
    } else if matches!(to, Dest::Prefix(_)) && flow.workload != Workload::Datagrams {
        Err(keys.error_at("to", "only datagrams can go to a prefix; name the router that answers"))
    } else if flow.stop.is_some_and(|stop| stop <= flow.start) {
        Err(keys.error_at("stop", "`stop` must be later than `start`"))
    } else {
        Ok(flow)
    }
}

fn read_workload(keys: &mut Keys, flow: &mut Flow, step_us: u64) -> Result<(), InputError> {
    let kind = keys.get("workload")?.unwrap_or(WorkloadKind::Datagrams);
    let max_bytes =
        if let WorkloadKind::Interactive = kind { MAX_MESSAGE_BYTES } else { MAX_PACKET_BYTES };
    flow.size = distributions::of_bytes(keys, "size", max_bytes)?.unwrap_or(flow.size);
    flow.workload = match kind {
        WorkloadKind::Datagrams => {
            flow.gap = match (distributions::of_time(keys, "gap", step_us)?, keys.get("rate")?) {
                (Some(_), Some(_)) => {
                    return Err(keys.error_at("rate", "give `gap` or `rate`, not both"));
                }
                (_, Some(Rate(rate))) => Law::Constant(flow.size.mean() * 8e9 / rate as f64),
                (gap, None) => gap.unwrap_or(flow.gap),
            };
            Workload::Datagrams
        }
        WorkloadKind::Transfer => {
            let bytes = keys.get_in("bytes", 1..=1_000_000_000_000_000)?;
            Workload::Transfer { bytes, transport: transport(keys, step_us)? }
        }
        WorkloadKind::Interactive => {
            flow.gap = distributions::of_time(keys, "gap", step_us)?.unwrap_or(flow.gap);
            let reply = distributions::of_bytes(keys, "reply", max_bytes)?.unwrap_or(flow.size);
            Workload::Interactive { reply, transport: transport(keys, step_us)? }
        }
    };
    Ok(())
}

fn transport(keys: &mut Keys, step_us: u64) -> Result<Transport, InputError> {
    let defaults = Transport::default();
    Ok(Transport {
        window: keys.get_in("window", 1..=MAX_WINDOW)?.unwrap_or(defaults.window),
        margin: nanos(keys, "timeout_margin", step_us)?.unwrap_or(defaults.margin),
    })
}

pub(super) fn router(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<RouterId, InputError> {
    builder.id(&name(keys, key)?).map_err(|message| keys.error_at(key, message))
}

/// Takes one name, which may be a number or contain spaces.
fn name(keys: &mut Keys, key: &'static str) -> Result<String, InputError> {
    Ok(keys.need::<Words>(key)?.0.join(" "))
}

/// The lowest delay and the highest bandwidth of any link. Together they limit how fast a flow can
/// send.
struct BestLinkSpeed {
    min_delay_ns: f64,
    max_bytes_per_ns: f64,
}

impl BestLinkSpeed {
    fn of(scenario: &Scenario) -> Self {
        let ends = scenario.links.iter().flat_map(|link| &link.ends);
        let delays = ends.map(|end| end.nanos(end.delay, scenario.step_us));
        let rates = scenario.links.iter().map(|link| link.bandwidth.unwrap_or(u64::MAX));
        Self {
            min_delay_ns: delays.min().unwrap_or(1).max(1) as f64,
            max_bytes_per_ns: rates.max().unwrap_or(0) as f64 / 8e9,
        }
    }

    /// A rough upper bound on the number of packets that `flow` sends.
    fn max_packets(&self, flow: &Flow, plan: &Plan) -> f64 {
        let end = flow.stop.map_or(plan.duration, |stop| stop.min(plan.duration));
        let active_ns = end.saturating_sub(flow.start) as f64;
        let (bytes, transport) = match flow.workload {
            Workload::Datagrams => return active_ns / flow.gap.mean().max(1.0),
            Workload::Transfer { bytes, transport } => (bytes.map(|bytes| bytes as f64), transport),
            Workload::Interactive { transport, .. } => (None, transport),
        };
        let bytes = bytes.unwrap_or(f64::INFINITY).min(active_ns * self.max_bytes_per_ns);
        let windows = active_ns / (2.0 * self.min_delay_ns);
        (bytes / flow.size.mean().min(MAX_PACKET_BYTES)).min(windows * f64::from(transport.window))
    }
}
