//! The reference router of the MPLS lab: Multiprotocol Label Switching with traffic engineering.
//!
//! A link-state protocol floods the cost and the reserved bandwidth of each link. The first router
//! of a path (the *ingress*) chooses a route to the last router (the *egress*), and signals a
//! label-switched path (LSP) along that route. *Downstream* means towards the egress, and
//! *upstream* means towards the ingress. The signalling is modelled on constraint-based routing
//! with the Label Distribution Protocol (CR-LDP, RFC 3212). Priorities and make-before-break are as
//! in RSVP-TE (RFC 3209).
//!
//! A *path* is configured at its ingress. An *LSP* is one signalled instance of a path. While a
//! path moves to a new route, it has two LSPs.
//!
//! | Module | Job |
//! |---|---|
//! | `discovery`, `lsdb` | Neighbours, flooding and IP routes; the link-state database (LSDB) |
//! | `cspf` | Constrained shortest path first (CSPF): routes over links with enough bandwidth |
//! | `ingress`, `ingress_path` | Starting, retrying, moving and ending paths; the state of one path |
//! | `signalling`, `transport` | The messages that set up and remove LSPs; their delivery |
//! | `admission`, `labels` | Admission control and pre-emption; allocating labels |
//! | `lsp_state`, `cleanup` | The state of one LSP; removing it after failures and lost messages |
//! | `switching`, `tables` | The label tables that the router reports; the tables for the viewers |
//!
//! All that a router knows about the LSPs through it is in [`MplsRouter::lsps`]. The label tables,
//! the reservations and the advertised bandwidth are derived from that map in each step. Removing
//! an LSP from the map therefore also removes its table entries and frees its bandwidth.

mod admission;
mod cleanup;
mod cspf;
mod discovery;
mod ingress;
mod ingress_path;
mod labels;
mod lsdb;
mod lsp_state;
mod signalling;
mod switching;
mod tables;
#[cfg(test)]
mod tests;
mod transport;

use std::collections::BTreeMap;

use routelab_protocol::mpls::{Config, Lsp, PathId, Switching};
use routelab_protocol::{Cost, Event, Hello, Outgoing, RouterId, Step, StepInput, StepOutput};

use crate::neighbours::{NeighbourKey, Neighbours};
use crate::router::{Router, Started};
use crate::spf::ShortestPathTree;
use ingress_path::IngressPath;
use labels::LabelAllocator;
use lsdb::Lsdb;
use lsp_state::LspState;

/// Creates an MPLS router.
pub fn start(hello: &Hello) -> Started {
    let config: Config = hello.config.parse()?;
    let paths = config.paths.iter().map(|path| (path.id.clone(), IngressPath::new(path.clone())));
    Ok(Box::new(MplsRouter {
        id: hello.id,
        now: 0,
        show_tables: hello.trace,
        neighbours: Neighbours::new(discovery::neighbour_config(&config)),
        live_neighbours: BTreeMap::new(),
        lsdb: Lsdb::default(),
        lsdb_changed: false,
        ip_routes: ShortestPathTree::new(),
        paths: paths.collect(),
        lsps: BTreeMap::new(),
        labels: LabelAllocator::new(config.tables.labels.keys().copied()),
        next_refresh: 0,
        outbox: Vec::new(),
        reported_switching: Switching::default(),
        config,
    }))
}

struct MplsRouter {
    id: RouterId,
    config: Config,
    now: Step,
    show_tables: bool,
    neighbours: Neighbours,
    /// The neighbours that are alive in this step, each with the cost of its link.
    live_neighbours: BTreeMap<NeighbourKey, Cost>,
    lsdb: Lsdb,
    /// Whether the LSDB has changed since `ip_routes` was computed.
    lsdb_changed: bool,
    ip_routes: ShortestPathTree,
    /// The paths whose ingress is this router.
    paths: BTreeMap<PathId, IngressPath>,
    /// The LSPs that are set up at this router, including those that start or end here.
    lsps: BTreeMap<Lsp, LspState>,
    labels: LabelAllocator,
    /// The step in which the next refresh messages are due.
    next_refresh: Step,
    /// The signalling messages to send at the end of this step.
    outbox: Vec<Outgoing>,
    /// The label tables, reservations and path states as they were last reported.
    reported_switching: Switching,
}

impl Router for MplsRouter {
    fn step(&mut self, input: &StepInput) -> StepOutput {
        self.now = input.step;
        let lost_neighbours = self.receive_link_state(input);
        self.remove_broken_lsps(&lost_neighbours);
        for event in &input.events {
            if let Event::Configure { config } = event
                && let Ok(patch) = config.parse()
            {
                self.configure(&patch);
            }
        }
        for incoming in &input.inbox {
            self.on_message(incoming);
        }
        // The messages may have removed a tunnel that carried other LSPs.
        self.remove_broken_lsps(&[]);
        self.remove_expired_lsps();
        self.maintain_paths();
        self.send_refreshes_if_due();
        self.originate_if_changed();

        let send = std::mem::take(&mut self.outbox);
        let mut output = StepOutput { send, ..StepOutput::default() };
        self.report_ip_routes(&mut output);
        self.report_switching(&mut output);
        if self.show_tables {
            output.tables = self.viewer_tables();
        }
        let path_deadlines = self.paths.values().filter_map(IngressPath::next_deadline);
        let deadline = path_deadlines.chain(self.next_cleanup_deadline()).min();
        self.neighbours.send(&mut output, deadline, |_, origin| self.lsdb.get(origin));
        output
    }
}

impl MplsRouter {
    /// The step that is `steps` steps from now, but no earlier than the next step.
    fn after(&self, steps: Step) -> Step {
        self.now.saturating_add(steps.max(1))
    }
}
