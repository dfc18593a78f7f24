//! Reads the meters at the end of each period, and adds them up for the run.

use std::collections::{BTreeMap, VecDeque};
use std::mem::take;

use routelab_protocol::{Cost, LinkId, RouterId};

use super::Plane;
use crate::cost::{Load, Pricer};
use crate::measures::FlowMeter;
use crate::port::{Place, PortMeter};
use crate::{Ledger, Measure, Nanos, Plan, Report, Row, Subject};

/// What is kept from period to period.
#[derive(Default)]
pub(super) struct Books {
    /// When the present period began.
    since: Nanos,
    is_closed: bool,
    has_classes: bool,
    pub route_changes: u64,
    pub unforwarded: BTreeMap<RouterId, u64>,
    total_route_changes: u64,
    flows: Vec<FlowMeter>,
    ports: Vec<PortBook>,
    /// Those of the latest periods.
    throughputs: VecDeque<f64>,
}

#[derive(Default)]
struct PortBook {
    total: PortMeter,
    pricer: Pricer,
    cost: Option<Cost>,
}

impl Books {
    pub fn new(plan: &Plan, ports: usize) -> Self {
        let ports = std::iter::repeat_with(PortBook::default).take(ports).collect();
        let flows = vec![FlowMeter::default(); plan.flows.len()];
        Self { flows, ports, has_classes: plan.has_classes(), ..Self::default() }
    }
}

impl Plane {
    /// When the present period ends; none once the traffic has. The warm-up's end ends one too.
    pub fn period_end(&self) -> Option<Nanos> {
        let (plan, since) = (&self.plan, self.books.since);
        let limit = if since < plan.warm_up { plan.warm_up } else { plan.duration };
        let end = since.saturating_add(plan.period.max(1)).min(limit).min(plan.duration);
        (!self.books.is_closed).then_some(end)
    }

    /// The cost of each end, as measured in the last period.
    pub fn costs(&self) -> impl Iterator<Item = (LinkId, RouterId, Cost)> {
        let ports = self.ports.iter().zip(&self.books.ports);
        ports.filter_map(|(port, book)| Some((port.place.link, port.place.router, book.cost?)))
    }

    /// Ends the traffic now, if it has not ended, and returns the last reports.
    pub fn stop(&mut self) -> Vec<Report> {
        if self.books.is_closed {
            return Vec::new();
        }
        let period = (self.now > self.books.since).then(|| self.close_period());
        period.into_iter().chain([self.close_run()]).collect()
    }

    pub(super) fn is_steady(&self) -> bool {
        let (Some(steady), latest) = (self.plan.steady, &self.books.throughputs) else {
            return false;
        };
        let mean = latest.iter().sum::<f64>() / latest.len() as f64;
        let is_near = |it: &f64| (it - mean).abs() <= steady.tolerance * mean;
        latest.len() == steady.periods && mean > 0.0 && latest.iter().all(is_near)
    }

    pub(super) fn close_period(&mut self) -> Report {
        (0..self.ports.len()).for_each(|port| self.settle(port));
        let from = std::mem::replace(&mut self.books.since, self.now);
        let (span, counts) = (self.now - from, from >= self.plan.warm_up);
        let meters: Vec<_> = self.flows.iter_mut().map(|it| take(&mut it.ends.meter)).collect();
        let route_changes = take(&mut self.books.route_changes);
        let mut rows = flow_rows(&meters, route_changes, span, false);
        rows.retain(|row| row.of == Subject::Network || self.is_probed(row.of));
        (0..self.ports.len()).for_each(|id| self.read_port(id, span, counts, &mut rows));
        if counts {
            let books = &mut self.books;
            books.flows.iter_mut().zip(&meters).for_each(|(total, meter)| total.merge(meter));
            books.total_route_changes += route_changes;
            books.throughputs.extend(rows[0].value(Measure::Throughput));
            if books.throughputs.len() > self.plan.steady.map_or(0, |steady| steady.periods) {
                books.throughputs.pop_front();
            }
        }
        self.report(from, rows, None)
    }

    fn read_port(&mut self, id: usize, span: Nanos, counts: bool, rows: &mut Vec<Row>) {
        let (port, book) = (&mut self.ports[id], &mut self.books.ports[id]);
        let (meter, Place { link, router, .. }) = (port.read(self.now), port.place);
        let wait = meter.queues.waits.mean().unwrap_or(0.0);
        let load = Load {
            utilisation: (meter.data + meter.routing) as f64 / span as f64,
            sending: meter.queues.passage.delays.tally.mean().unwrap_or(0.0) - wait,
            propagation: port.transmitter.delay as f64,
            wait,
        };
        book.cost = book.pricer.cost(&self.plan.costs, load).filter(|_| port.is_up);
        let mut row = link_row(port.place, &meter, book.cost, span, false);
        if counts {
            book.total.queues.merge(&meter.queues);
            book.total.data += meter.data;
            book.total.routing += meter.routing;
        }
        if !self.is_probed(row.of) {
            let kept =
                [Measure::Utilisation, Measure::RoutingUtilisation, Measure::Cost, Measure::Lost];
            row.values.retain(|measure, _| kept.contains(measure));
            row.brief = true;
        }
        rows.extend(unless_empty(row));

        for class in 0..self.ports[id].queues.lanes.len() as u8 {
            let lane = self.ports[id].queues.lane(class);
            let (meter, mut row) =
                (take(&mut lane.meter), Row::new(Subject::Queue(link, router, class)));
            if counts {
                lane.total.merge(&meter);
            }
            if self.is_probed(row.of) {
                meter.fill(&mut row, span, false);
                rows.extend(unless_empty(row));
            }
        }
    }

    fn is_probed(&self, subject: Subject) -> bool {
        match subject {
            // With one class, a queue's measures are its link's.
            Subject::Queue(..) if self.plan.probes.is_empty() => self.books.has_classes,
            _ => self.plan.probes.is_empty() || self.plan.probes.contains(&subject),
        }
    }

    pub(super) fn close_run(&mut self) -> Report {
        self.books.is_closed = true;
        let from = self.plan.warm_up.min(self.now);
        let span = self.now - from;
        let mut rows = flow_rows(&self.books.flows, self.books.total_route_changes, span, true);
        for (port, book) in self.ports.iter().zip(&self.books.ports) {
            let Place { link, router, .. } = port.place;
            let is_probed = self.is_probed(Subject::Link(link, router));
            rows.extend(unless_empty(link_row(
                port.place,
                &book.total,
                book.cost,
                span,
                is_probed,
            )));
            for (class, lane) in (0..).zip(&port.queues.lanes) {
                let subject = Subject::Queue(link, router, class);
                let mut row = Row::new(subject);
                lane.total.fill(&mut row, span, self.is_probed(subject));
                rows.extend(unless_empty(row));
            }
        }

        let queued = self.ports.iter().map(|port| port.queues.census() as u64).sum();
        let moving = self.ports.iter().map(|port| &port.transmitter.flight);
        let moving = moving.chain(self.routers.iter().map(|router| &router.inside));
        let in_flight = moving.map(|packets| packets.len() as u64).sum();
        let ledger = Some(Ledger { queued, in_flight, ..self.ledger });
        self.report(from, rows, ledger)
    }

    fn report(&mut self, from: Nanos, mut rows: Vec<Row>, ledger: Option<Ledger>) -> Report {
        rows.sort_by_key(|row| row.of);
        let (start, unforwarded) =
            (self.plan.start.unwrap_or(0), take(&mut self.books.unforwarded));
        Report { start, from, until: self.now, rows, unforwarded, ledger }
    }
}

/// The network's row, and then each flow's.
fn flow_rows(meters: &[FlowMeter], route_changes: u64, span: Nanos, is_of_run: bool) -> Vec<Row> {
    let row = |subject, meter: &FlowMeter| {
        let mut row = Row::new(subject);
        meter.fill(&mut row, span, is_of_run);
        row
    };
    let mut all = FlowMeter::default();
    meters.iter().for_each(|meter| all.merge(meter));
    let mut network = row(Subject::Network, &all);
    network.put(Measure::RouteChanges, route_changes as f64);
    let flows = (0..).zip(meters).map(|(flow, meter)| row(Subject::Flow(flow), meter));
    [network].into_iter().chain(flows).collect()
}

fn link_row(
    place: Place,
    meter: &PortMeter,
    cost: Option<Cost>,
    span: Nanos,
    with_distributions: bool,
) -> Row {
    let mut row = Row::new(Subject::Link(place.link, place.router));
    meter.queues.fill(&mut row, span, with_distributions);
    row.put(Measure::Utilisation, meter.data as f64 / span as f64);
    row.put(Measure::RoutingUtilisation, meter.routing as f64 / span as f64);
    row.put(Measure::Cost, cost.map(|cost| cost as f64));
    row
}

fn unless_empty(row: Row) -> Option<Row> {
    (!row.values.is_empty()).then_some(row)
}
