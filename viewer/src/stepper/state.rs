//! Where the stepper is, and its moves through the run.

use routelab_protocol::{Dest, RouterId, Step};

use super::pane::{Pane, PaneKind, Panes};
use super::question::Prompt;
use crate::snapshot::Position;
use crate::snapshot::sections::{self, Section};
use crate::snapshot::{Direction, Goal, MessageHistory, RouterSnapshot, Snapshot, Timeline};

pub(super) struct Stepper<'a> {
    pub timeline: &'a Timeline<'a>,
    pub snapshot: Snapshot<'a>,
    pub router: RouterSnapshot<'a>,
    pub panes: Panes,
    pub focus: PaneKind,
    /// Whether the pane in focus fills the screen.
    pub is_zoomed: bool,
    /// Whether any router ever prints anything.
    pub has_output: bool,
    /// A message or the help, in place of the panes.
    pub page: Option<Pane>,
    pub prompt: Option<Prompt>,
    /// The response to the last key, shown in place of the key hints.
    pub notice: Option<String>,
    /// The destination that the cursor follows in the routing table.
    pub dest: Option<Dest>,
    /// The selected debugging table. It is stored by name, so that it stays selected when the
    /// router changes.
    table: Option<String>,
}

impl<'a> Stepper<'a> {
    pub fn open(timeline: &'a Timeline<'a>, place: &Position) -> Result<Self, String> {
        let (step, router) = place.resolve(timeline)?;
        let wrong = timeline.first_wrong().filter(|_| step.is_none());
        let step = step.or(wrong.map(|(step, _)| step)).unwrap_or(timeline.first());
        let snapshot = Snapshot::new(timeline, step);
        let first = snapshot.scenario().routers.first().map_or(0, |router| router.id);
        let router = router.or(wrong.and_then(|(_, router)| router)).unwrap_or(first);
        let mut turns = timeline.subject.recording.records.iter().flat_map(|record| &record.turns);
        let mut stepper = Self {
            timeline,
            has_output: turns.any(|turn| !turn.output.is_empty()),
            router: snapshot.router_snapshot(router),
            dest: snapshot.finding().and_then(|finding| finding.dest),
            snapshot,
            panes: Panes::new(),
            focus: PaneKind::Routes,
            is_zoomed: false,
            page: None,
            prompt: None,
            notice: None,
            table: None,
        };
        stepper.fill_panes();
        Ok(stepper)
    }

    pub fn go(&mut self, step: Step, router: RouterId) {
        if step != self.snapshot.step {
            self.snapshot = Snapshot::new(self.timeline, step);
        }
        self.router = self.snapshot.router_snapshot(router);
        self.page = None;
        self.fill_panes();
    }

    fn fill_panes(&mut self) {
        let (snapshot, router, scenario) = (&self.snapshot, &self.router, self.snapshot.scenario());
        let mut section = sections::network_events(snapshot);
        section.lines.extend(sections::router_events(snapshot, router).lines);
        let table = self.debug_table();
        self.panes[PaneKind::Events].fill(section);
        self.panes[PaneKind::Inbox].fill(sections::inbox(scenario, router));
        self.panes[PaneKind::Sent].fill(sections::sent(scenario, router));
        self.panes[PaneKind::Output].fill(sections::output(router));
        self.panes[PaneKind::Routes].fill(sections::routes(scenario, router));
        self.panes[PaneKind::Table].fill(table);
        if let Some(row) = router.routes.iter().position(|row| Some(row.dest) == self.dest) {
            self.panes[PaneKind::Routes].cursor = row;
        }
    }

    fn table_index(&self) -> usize {
        self.router
            .tables
            .iter()
            .position(|table| Some(&table.name) == self.table.as_ref())
            .unwrap_or(0)
    }

    fn debug_table(&self) -> Section {
        let (tables, at) = (&self.router.tables, self.table_index());
        let Some(table) = tables.get(at) else { return Section::titled("Debugging tables: none") };
        let mut section = sections::debug_table(table);
        if tables.len() > 1 {
            let others =
                tables.iter().filter(|other| other.name != table.name && other.has_changed());
            let changed = match others.count() {
                0 => String::new(),
                others => format!(", {others} more changed"),
            };
            section.title += &format!(" (t {}/{}{changed})", at + 1, tables.len());
        }
        section
    }

    pub fn next_table(&mut self, direction: Direction) {
        let tables = &self.router.tables;
        match tables.get(around(self.table_index(), tables.len(), direction)) {
            Some(table) => self.table = Some(table.name.clone()),
            None => return self.set_notice("this router shows no tables of its own in this step"),
        }
        let section = self.debug_table();
        self.panes[PaneKind::Table].fill(section);
        (self.focus, self.page) = (PaneKind::Table, None);
    }

    pub fn next_router(&mut self, direction: Direction) {
        let routers = &self.snapshot.scenario().routers;
        let at = routers.partition_point(|router| router.id < self.router.id);
        if let Some(router) = routers.get(around(at, routers.len(), direction)) {
            self.go(self.snapshot.step, router.id);
        }
    }

    pub fn next_step(&mut self, direction: Direction) {
        match (self.timeline.next(self.snapshot.step, direction), direction) {
            (Some(step), _) => self.go(step, self.router.id),
            (None, Direction::Forward) => self.set_notice("this is the last step"),
            (None, Direction::Back) => self.set_notice("this is the first step"),
        }
    }

    /// Moves to the next step that meets `goal`. The selected router stays selected if it is
    /// involved.
    pub fn run_until(&mut self, direction: Direction, goal: Goal, what: &str) {
        let Some((step, routers)) = self.timeline.find(self.snapshot.step, direction, goal) else {
            let side = if direction == Direction::Forward { "after" } else { "before" };
            return self.set_notice(format!("no {what} {side} this step"));
        };
        if matches!(goal, Goal::AnyRoute | Goal::RouteOf(_)) {
            // Let the cursor move to what changed.
            self.dest = None;
        }
        let other = routers.first().filter(|_| !routers.contains(&self.router.id));
        self.go(step, other.copied().unwrap_or(self.router.id));
    }

    pub fn run_until_dest_changes(&mut self, direction: Direction) {
        let Some(dest) = self.dest.or(self.dest_at_cursor()) else {
            return self.set_notice("there is no route under the cursor: / names a destination");
        };
        self.dest = Some(dest);
        let what = format!("change in its route to {}", self.snapshot.scenario().dest_name(dest));
        self.run_until(direction, Goal::RouteTo(self.router.id, dest), &what);
    }

    pub fn dest_at_cursor(&self) -> Option<Dest> {
        self.router.routes.get(self.panes[PaneKind::Routes].cursor).map(|row| row.dest)
    }

    pub fn go_to_difference(&mut self) {
        if let Some(finding) = self.timeline.finding() {
            self.dest = finding.dest;
            self.go(finding.step, finding.router.unwrap_or(self.router.id));
        } else if let Some(failure) = self.timeline.failure() {
            self.go(failure.step, failure.id);
        } else if self.timeline.subject.comparison.is_some() {
            self.set_notice("there is no difference");
        } else {
            self.set_notice("there is nothing to compare with: start with --judge or --golden LOG");
        }
    }

    pub fn message_at_cursor(&self) -> Option<&MessageHistory<'a>> {
        let list = match self.focus {
            PaneKind::Inbox => &self.router.inbox,
            PaneKind::Sent => &self.router.sent,
            _ => return None,
        };
        list.get(self.panes[self.focus].cursor)
    }

    /// Goes to the other end of the message under the cursor.
    pub fn follow_message(&mut self) {
        let Some(&MessageHistory { message, sent_in, lost_in, .. }) = self.message_at_cursor()
        else {
            return self.set_notice("first put the cursor on a message: Tab to Inbox or Sent");
        };
        let (step, router, side) = match (self.focus, message.due, lost_in) {
            (PaneKind::Inbox, ..) => (sent_in, message.from, PaneKind::Sent),
            (_, Some(due), None) if due <= self.timeline.last() => {
                (due, message.to, PaneKind::Inbox)
            }
            _ => return self.set_notice("this message never arrived"),
        };
        self.go(step, router);
        self.focus = side;
        let list = if side == PaneKind::Inbox { &self.router.inbox } else { &self.router.sent };
        self.panes[side].cursor =
            list.iter().position(|entry| entry.message.id == message.id).unwrap_or(0);
    }

    pub fn set_notice(&mut self, notice: impl AsRef<str>) {
        self.notice = Some(sections::one_line(notice.as_ref()));
    }
}

/// The index next to `at` in `direction`, wrapping around.
pub(super) fn around(at: usize, length: usize, direction: Direction) -> usize {
    let length = length.max(1);
    (at + if direction == Direction::Forward { 1 } else { length - 1 }) % length
}
