//! Checks that routelab and ns-2 measure the same throughput, delay and loss in one scenario.

use std::collections::HashMap;

use crate::bench::Bench;
use crate::error::{BenchError, Result, ensure};
use crate::files::project_file;
use crate::run::{elements, run};
use crate::table::{Benchmark, Table};

pub const TABLE: Table = Table {
    columns: &[
        "Flow",
        "Mbps",
        "In ns-2",
        "Delay, ms",
        "In ns-2",
        "Loss, %",
        "In ns-2",
        "Largest difference",
    ],
    benchmarks: &[Benchmark { name: "ns2", measure: compare_flows }],
};

/// The flows of inputs/traffic/dumbbell.toml, in the order of their flow ids in dumbbell.tcl.
const FLOWS: [&str; 4] = ["A-C", "A-D", "B-C", "B-D"];
/// The simulated time in dumbbell.tcl.
const DURATION_SECONDS: f64 = 300.0;
/// The largest relative difference that counts as agreement.
const TOLERANCE: f64 = 0.05;

/// The totals of one flow in ns-2.
#[derive(Clone, Copy, Default)]
struct FlowTotals {
    delivered_packets: f64,
    lost_packets: f64,
    delivered_bytes: f64,
    delay_seconds: f64,
}

fn compare_flows(bench: &Bench) -> Result<()> {
    let ns2 = run(&mut bench.command("ns", &[&project_file("benches/peers/dumbbell.tcl")]))?;
    let ns2_flows = parse_ns2_trace(&ns2.stdout)
        .ok_or_else(|| BenchError::Failed("the output of ns-2 is not a packet trace".to_owned()))?;
    let arguments = ["run", "builtin:traffic/dumbbell", "--in-process", "--json"];
    let state = run(&mut bench.routelab(&arguments))?.json()?;

    let mut all_agree = true;
    for (name, totals) in FLOWS.into_iter().zip(ns2_flows) {
        let flow = elements(&state["traffic"]["measures"]).find(|subject| subject["name"] == name);
        // Each measure's name, the factor to the unit of its column, and its value in ns-2.
        let measures = [
            ("throughput", 1e-6, totals.delivered_bytes * 8.0 / DURATION_SECONDS),
            ("delay", 1e3, totals.delay_seconds / totals.delivered_packets),
            ("loss", 100.0, totals.lost_packets / (totals.lost_packets + totals.delivered_packets)),
        ];
        let mut cells = vec![name.to_owned()];
        let mut largest_difference = 0.0;
        for (measure, factor, in_ns2) in measures {
            let in_routelab = flow.and_then(|flow| flow[measure].as_f64()).unwrap_or(f64::NAN);
            cells.extend([in_routelab, in_ns2].map(|value| format!("{:.2}", value * factor)));
            let difference = (in_routelab / in_ns2 - 1.0).abs();
            all_agree &= difference <= TOLERANCE;
            largest_difference = difference.max(largest_difference);
        }
        cells.push(format!("{:.1}%", largest_difference * 100.0));
        bench.print_row(&cells.iter().map(String::as_str).collect::<Vec<_>>());
    }
    ensure(all_agree, "routelab and ns-2 differ by more than 5%")
}

/// Adds up the packets of each flow. Returns `None` if a line is not in ns-2's trace format.
fn parse_ns2_trace(trace: &str) -> Option<[FlowTotals; FLOWS.len()]> {
    let mut flows = [FlowTotals::default(); FLOWS.len()];
    let mut send_times = HashMap::new();
    for line in trace.lines() {
        let fields: Vec<_> = line.split(' ').collect();
        let [event, time, _, _, _, size, _, flow_id, _, _, _, packet_id] = fields[..] else {
            return None;
        };
        let time: f64 = time.parse().ok()?;
        let totals = flows.get_mut(flow_id.parse::<usize>().ok()?)?;
        // A packet is sent ("+"), dropped ("d") or received ("r").
        match event {
            "+" => {
                send_times.insert(packet_id, time);
            }
            "d" => totals.lost_packets += 1.0,
            _ => {
                totals.delivered_packets += 1.0;
                totals.delivered_bytes += size.parse::<f64>().ok()?;
                totals.delay_seconds += time - send_times.remove(packet_id)?;
            }
        }
    }
    Some(flows)
}
