//! Measurement periods. At the end of each period the meters are read into a report, and are added
//! to the totals of the run.

use std::collections::{BTreeMap, VecDeque};
use std::mem::take;

use routelab_protocol::{Cost, LinkId, RouterId};

use super::Plane;
use crate::cost::{CostEstimator, LinkLoad};
use crate::measures::measure::Measure;
use crate::measures::meters::FlowMeter;
use crate::measures::report::{Ledger, Report, Row};
use crate::measures::subject::Subject;
use crate::plan::Plan;
use crate::port::{PortLocation, PortMeter};
use crate::time::Nanos;

/// The measures that a period reports for a link that has no probe.
const BRIEF_LINK_MEASURES: [Measure; 4] =
    [Measure::Utilisation, Measure::RoutingUtilisation, Measure::Cost, Measure::Lost];

/// The measurement state of a run. The totals leave out the warm-up.
#[derive(Default)]
pub(super) struct Statistics {
    period_start: Nanos,
    /// Whether the report of the whole run has been made.
    has_run_ended: bool,
    has_several_classes: bool,
    /// The number of changes of next hop in the current period.
    pub route_changes: u64,
    /// The number of packets that each router could not forward in the current period.
    pub unforwarded: BTreeMap<RouterId, u64>,
    total_route_changes: u64,
    flow_totals: Vec<FlowMeter>,
    ports: Vec<PortStatistics>,
    /// The network's throughput in the most recent periods, for detecting a steady state.
    recent_throughputs: VecDeque<f64>,
}

/// The measurement state of one port.
#[derive(Default)]
struct PortStatistics {
    total: PortMeter,
    cost_estimator: CostEstimator,
    /// The cost after the latest period. `None` if costs are fixed, or if the port was down.
    cost: Option<Cost>,
}

impl Statistics {
    pub fn new(plan: &Plan, port_count: usize) -> Self {
        Self {
            flow_totals: vec![FlowMeter::default(); plan.flows.len()],
            ports: std::iter::repeat_with(PortStatistics::default).take(port_count).collect(),
            has_several_classes: plan.has_several_classes(),
            ..Self::default()
        }
    }
}

impl Plane {
    /// When the current period ends, or `None` if the traffic has ended. A period is cut short by
    /// the end of the warm-up, and by the end of the traffic.
    pub fn period_end(&self) -> Option<Nanos> {
        if self.statistics.has_run_ended {
            return None;
        }
        let plan = &self.plan;
        let start = self.statistics.period_start;
        let limit = if start < plan.warm_up { plan.warm_up } else { plan.duration };
        Some(start.saturating_add(plan.period.max(1)).min(limit).min(plan.duration))
    }

    /// The cost of each interface, computed from its load in the latest period.
    pub fn costs(&self) -> impl Iterator<Item = (LinkId, RouterId, Cost)> {
        self.ports.iter().zip(&self.statistics.ports).filter_map(|(port, statistics)| {
            Some((port.location.link, port.location.router, statistics.cost?))
        })
    }

    /// Ends the traffic now. Returns the report of the unfinished period, if any time has passed in
    /// it, and the report of the whole run. Returns nothing if the traffic has already ended.
    pub fn stop(&mut self) -> Vec<Report> {
        let mut reports = Vec::new();
        if !self.statistics.has_run_ended {
            if self.now > self.statistics.period_start {
                reports.push(self.end_period());
            }
            reports.push(self.end_run());
        }
        reports
    }

    pub(super) fn has_reached_steady_state(&self) -> bool {
        let Some(rule) = self.plan.steady else { return false };
        let recent = &self.statistics.recent_throughputs;
        let mean = recent.iter().sum::<f64>() / recent.len() as f64;
        let is_near_mean = |throughput: &f64| (throughput - mean).abs() <= rule.tolerance * mean;
        recent.len() == rule.periods && mean > 0.0 && recent.iter().all(is_near_mean)
    }

    /// Reads and resets all meters, and returns the report of the period.
    pub(super) fn end_period(&mut self) -> Report {
        for port_id in 0..self.ports.len() {
            self.flush_offers(port_id);
        }
        let from = std::mem::replace(&mut self.statistics.period_start, self.now);
        let duration = self.now - from;
        let is_after_warm_up = from >= self.plan.warm_up;
        let meters: Vec<_> =
            self.flows.iter_mut().map(|flow| take(&mut flow.endpoints.meter)).collect();
        let route_changes = take(&mut self.statistics.route_changes);

        let mut rows = flow_rows(&meters, route_changes, duration, false);
        rows.retain(|row| row.of == Subject::Network || self.is_probed(row.of));
        for port_id in 0..self.ports.len() {
            rows.extend(self.read_port(port_id, duration, is_after_warm_up));
            self.read_queues(port_id, duration, is_after_warm_up, &mut rows);
        }

        if is_after_warm_up {
            let statistics = &mut self.statistics;
            for (total, meter) in statistics.flow_totals.iter_mut().zip(&meters) {
                total.merge(meter);
            }
            statistics.total_route_changes += route_changes;
            let network_row = &rows[0];
            statistics.recent_throughputs.extend(network_row.value(Measure::Throughput));
            let periods_to_keep = self.plan.steady.map_or(0, |rule| rule.periods);
            if statistics.recent_throughputs.len() > periods_to_keep {
                statistics.recent_throughputs.pop_front();
            }
        }
        self.build_report(from, rows, None)
    }

    /// Reads a port's meter at the end of a period, and updates the port's cost. Returns the row of
    /// the link, unless it would be empty.
    fn read_port(&mut self, port_id: usize, duration: Nanos, add_to_total: bool) -> Option<Row> {
        let port = &mut self.ports[port_id];
        let statistics = &mut self.statistics.ports[port_id];
        let meter = port.take_meter(self.now);
        let wait = meter.queues.waits.mean().unwrap_or(0.0);
        let load = LinkLoad {
            utilisation: (meter.busy_time.data + meter.busy_time.routing) as f64 / duration as f64,
            transmission: meter.queues.packets.delays.summary.mean().unwrap_or(0.0) - wait,
            propagation: port.transmitter.propagation_delay as f64,
            wait,
        };
        let cost = statistics.cost_estimator.cost(&self.plan.costs, load);
        statistics.cost = if port.is_up { cost } else { None };
        if add_to_total {
            statistics.total.queues.merge(&meter.queues);
            statistics.total.busy_time.data += meter.busy_time.data;
            statistics.total.busy_time.routing += meter.busy_time.routing;
        }
        let mut row = link_row(port.location, &meter, statistics.cost, duration, false);
        if !self.is_probed(row.of) {
            row.values.retain(|measure, _| BRIEF_LINK_MEASURES.contains(measure));
            row.brief = true;
        }
        non_empty(row)
    }

    /// Reads and resets the meters of a port's queues. Appends the rows of the probed queues.
    fn read_queues(
        &mut self,
        port_id: usize,
        duration: Nanos,
        add_to_total: bool,
        rows: &mut Vec<Row>,
    ) {
        let PortLocation { link, router, .. } = self.ports[port_id].location;
        for class in 0..self.ports[port_id].queues.by_class.len() as u8 {
            let queue = self.ports[port_id].queues.class_queue(class);
            let meter = take(&mut queue.meter);
            if add_to_total {
                queue.run_meter.merge(&meter);
            }
            let subject = Subject::Queue(link, router, class);
            if self.is_probed(subject) {
                let mut row = Row::new(subject);
                meter.write_to(&mut row, duration, false);
                rows.extend(non_empty(row));
            }
        }
    }

    fn is_probed(&self, subject: Subject) -> bool {
        match subject {
            // With only one class, the row of a queue would repeat the row of its link.
            Subject::Queue(..) if self.plan.probes.is_empty() => {
                self.statistics.has_several_classes
            }
            _ => self.plan.probes.is_empty() || self.plan.probes.contains(&subject),
        }
    }

    /// Ends the traffic, and returns the report of the whole run.
    pub(super) fn end_run(&mut self) -> Report {
        self.statistics.has_run_ended = true;
        let from = self.plan.warm_up.min(self.now);
        let duration = self.now - from;
        let Statistics { flow_totals, total_route_changes, .. } = &self.statistics;
        let mut rows = flow_rows(flow_totals, *total_route_changes, duration, true);
        for (port, statistics) in self.ports.iter().zip(&self.statistics.ports) {
            let PortLocation { link, router, .. } = port.location;
            let is_probed = self.is_probed(Subject::Link(link, router));
            let row =
                link_row(port.location, &statistics.total, statistics.cost, duration, is_probed);
            rows.extend(non_empty(row));
            for (class, queue) in (0..).zip(&port.queues.by_class) {
                let subject = Subject::Queue(link, router, class);
                let mut row = Row::new(subject);
                queue.run_meter.write_to(&mut row, duration, self.is_probed(subject));
                rows.extend(non_empty(row));
            }
        }

        let queued: usize = self.ports.iter().map(|port| port.queues.queued_packets()).sum();
        let on_links: usize = self.ports.iter().map(|port| port.transmitter.in_flight.len()).sum();
        let in_routers: usize = self.routers.iter().map(|router| router.processing.len()).sum();
        let in_flight = (on_links + in_routers) as u64;
        let counts = Ledger { queued: queued as u64, in_flight, ..self.counts };
        self.build_report(from, rows, Some(counts))
    }

    fn build_report(&mut self, from: Nanos, mut rows: Vec<Row>, counts: Option<Ledger>) -> Report {
        rows.sort_by_key(|row| row.of);
        Report {
            start: self.plan.start.unwrap_or(0),
            from,
            until: self.now,
            rows,
            unforwarded: take(&mut self.statistics.unforwarded),
            ledger: counts,
        }
    }
}

/// The row of the whole network, followed by the row of each flow.
fn flow_rows(
    meters: &[FlowMeter],
    route_changes: u64,
    duration: Nanos,
    with_histograms: bool,
) -> Vec<Row> {
    let build_row = |subject, meter: &FlowMeter| {
        let mut row = Row::new(subject);
        meter.write_to(&mut row, duration, with_histograms);
        row
    };
    let mut all_flows = FlowMeter::default();
    for meter in meters {
        all_flows.merge(meter);
    }
    let mut network_row = build_row(Subject::Network, &all_flows);
    network_row.set(Measure::RouteChanges, route_changes as f64);
    let mut rows = vec![network_row];
    for (flow, meter) in (0..).zip(meters) {
        rows.push(build_row(Subject::Flow(flow), meter));
    }
    rows
}

fn link_row(
    location: PortLocation,
    meter: &PortMeter,
    cost: Option<Cost>,
    duration: Nanos,
    with_histograms: bool,
) -> Row {
    let mut row = Row::new(Subject::Link(location.link, location.router));
    meter.queues.write_to(&mut row, duration, with_histograms);
    row.set(Measure::Utilisation, meter.busy_time.data as f64 / duration as f64);
    row.set(Measure::RoutingUtilisation, meter.busy_time.routing as f64 / duration as f64);
    row.set(Measure::Cost, cost.map(|cost| cost as f64));
    row
}

fn non_empty(row: Row) -> Option<Row> {
    (!row.values.is_empty()).then_some(row)
}
