//! `[[flow]]`.

use std::collections::HashSet;

use routelab_protocol::{Dest, RouterId};
use routelab_traffic::{CLASSES, Flow, Law, Plan, Transport, Workload};
use serde::Deserialize;

use super::{laws, nanos};
use crate::builder::Builder;
use crate::file::expectations::dest;
use crate::input::{InputError, Keys};
use crate::model::Scenario;
use crate::units::{Rate, Words};

const MAX_FLOWS: usize = 10_000;
/// Some tens of minutes' work.
const MAX_PACKETS: f64 = 1e10;
const MAX_PACKET_BYTES: f64 = 65_535.0;
const MAX_MESSAGE_BYTES: f64 = 1e9;
const MAX_WINDOW: u32 = 65_536;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Datagrams,
    Transfer,
    Interactive,
}

pub(super) fn read_all(
    tables: Vec<Keys>,
    builder: &Builder,
    plan: &mut Plan,
) -> Result<(), InputError> {
    let (mut names, mut packets, pace) = (HashSet::new(), 0.0, Pace::of(&builder.scenario));
    for mut keys in tables {
        let flow = read(&mut keys, builder)?;
        keys.finish()?;
        packets += pace.most_packets(&flow, plan);
        if flow.start >= plan.duration {
            return Err(keys
                .error_at("start", "the traffic's `duration` is over by then")
                .help("a flow's times count from the start of the traffic"));
        } else if !names.insert(flow.name.clone()) {
            let twice = format!("there are two flows `{}`", flow.name);
            return Err(keys.error_at("name", twice).help("give each its own `name`"));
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
    let to = dest(&name(keys, "to")?, builder).map_err(|why| keys.error_at("to", why))?;
    let usual_name = || format!("{}-{}", scenario.router_name(from), scenario.dest_name(to));
    let usual = Flow::new(&keys.get("name")?.unwrap_or_else(usual_name), from, to);
    let mut flow = Flow {
        class: keys.get_in("class", 0..=CLASSES - 1)?.unwrap_or(0),
        precedence: keys.get_in("precedence", 0..=7)?.unwrap_or(0),
        start: nanos(keys, "start", step_us)?.unwrap_or(0),
        stop: nanos(keys, "stop", step_us)?,
        ..usual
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
    let kind = keys.get("workload")?.unwrap_or(Kind::Datagrams);
    let most = if let Kind::Interactive = kind { MAX_MESSAGE_BYTES } else { MAX_PACKET_BYTES };
    flow.size = laws::of_bytes(keys, "size", most)?.unwrap_or(flow.size);
    flow.workload = match kind {
        Kind::Datagrams => {
            flow.gap = match (laws::of_time(keys, "gap", step_us)?, keys.get("rate")?) {
                (Some(_), Some(_)) => {
                    return Err(keys.error_at("rate", "give `gap` or `rate`, not both"));
                }
                (_, Some(Rate(rate))) => Law::Constant(flow.size.mean() * 8e9 / rate as f64),
                (gap, None) => gap.unwrap_or(flow.gap),
            };
            Workload::Datagrams
        }
        Kind::Transfer => {
            let bytes = keys.get_in("bytes", 1..=1_000_000_000_000_000)?;
            Workload::Transfer { bytes, transport: transport(keys, step_us)? }
        }
        Kind::Interactive => {
            flow.gap = laws::of_time(keys, "gap", step_us)?.unwrap_or(flow.gap);
            let reply = laws::of_bytes(keys, "reply", most)?.unwrap_or(flow.size);
            Workload::Interactive { reply, transport: transport(keys, step_us)? }
        }
    };
    Ok(())
}

fn transport(keys: &mut Keys, step_us: u64) -> Result<Transport, InputError> {
    let usual = Transport::default();
    Ok(Transport {
        window: keys.get_in("window", 1..=MAX_WINDOW)?.unwrap_or(usual.window),
        margin: nanos(keys, "timeout_margin", step_us)?.unwrap_or(usual.margin),
    })
}

pub(super) fn router(
    keys: &mut Keys,
    key: &'static str,
    builder: &Builder,
) -> Result<RouterId, InputError> {
    builder.id(&name(keys, key)?).map_err(|why| keys.error_at(key, why))
}

/// One name, which may be a number or hold spaces.
fn name(keys: &mut Keys, key: &'static str) -> Result<String, InputError> {
    Ok(keys.need::<Words>(key)?.0.join(" "))
}

/// The best that any link does.
struct Pace {
    least_delay: f64,
    bytes_a_nanosecond: f64,
}

impl Pace {
    fn of(scenario: &Scenario) -> Self {
        let ends = scenario.links.iter().flat_map(|link| &link.ends);
        let delays = ends.map(|end| end.nanos(end.delay, scenario.step_us));
        let rates = scenario.links.iter().map(|link| link.bandwidth.unwrap_or(u64::MAX));
        Self {
            least_delay: delays.min().unwrap_or(1).max(1) as f64,
            bytes_a_nanosecond: rates.max().unwrap_or(0) as f64 / 8e9,
        }
    }

    /// Roughly.
    fn most_packets(&self, flow: &Flow, plan: &Plan) -> f64 {
        let end = flow.stop.map_or(plan.duration, |stop| stop.min(plan.duration));
        let span = end.saturating_sub(flow.start) as f64;
        let (bytes, transport) = match flow.workload {
            Workload::Datagrams => return span / flow.gap.mean().max(1.0),
            Workload::Transfer { bytes, transport } => (bytes.map(|it| it as f64), transport),
            Workload::Interactive { transport, .. } => (None, transport),
        };
        let bytes = bytes.unwrap_or(f64::INFINITY).min(span * self.bytes_a_nanosecond);
        let windows = span / (2.0 * self.least_delay);
        (bytes / flow.size.mean().min(MAX_PACKET_BYTES)).min(windows * f64::from(transport.window))
    }
}
