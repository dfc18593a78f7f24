//! Where the stepper is, and its moves through the run.

use routelab_protocol::{Dest, RouterId, Step};

use super::pane::{Kind, Pane, Panes};
use super::prompt::Prompt;
use crate::Place;
use crate::moment::sections::{self, Section};
use crate::moment::{Direction, Goal, Mail, Moment, Portrait, Timeline};

pub(super) struct Stepper<'a> {
    pub timeline: &'a Timeline<'a>,
    pub moment: Moment<'a>,
    pub router: Portrait<'a>,
    pub panes: Panes,
    pub focus: Kind,
    /// Whether the pane in focus fills the screen.
    pub is_zoomed: bool,
    /// Whether any router ever prints anything.
    pub has_output: bool,
    /// A message or the help, in place of the panes.
    pub page: Option<Pane>,
    pub prompt: Option<Prompt>,
    /// The answer to the last key, in place of the key help.
    pub notice: Option<String>,
    /// The destination that the cursor in the routes keeps to.
    pub dest: Option<Dest>,
    /// The own table that was chosen. It goes by name, so that it stays from router to router.
    table: Option<String>,
}

impl<'a> Stepper<'a> {
    pub fn open(timeline: &'a Timeline<'a>, place: &Place) -> Result<Self, String> {
        let (step, router) = place.resolve(timeline)?;
        let wrong = timeline.first_wrong().filter(|_| step.is_none());
        let step = step.or(wrong.map(|(step, _)| step)).unwrap_or(timeline.first());
        let moment = Moment::new(timeline, step);
        let first = moment.scenario().routers.first().map_or(0, |router| router.id);
        let router = router.or(wrong.and_then(|(_, router)| router)).unwrap_or(first);
        let mut turns = timeline.subject.recording.records.iter().flat_map(|record| &record.turns);
        let mut stepper = Self {
            timeline,
            has_output: turns.any(|turn| !turn.output.is_empty()),
            router: moment.portrait(router),
            dest: moment.finding().and_then(|finding| finding.dest),
            moment,
            panes: Panes::new(),
            focus: Kind::Routes,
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
        if step != self.moment.step {
            self.moment = Moment::new(self.timeline, step);
        }
        self.router = self.moment.portrait(router);
        self.page = None;
        self.fill_panes();
    }

    fn fill_panes(&mut self) {
        let (moment, router, scenario) = (&self.moment, &self.router, self.moment.scenario());
        let mut news = sections::network_news(moment);
        news.lines.extend(sections::router_news(moment, router).lines);
        let table = self.own_table();
        self.panes[Kind::Events].fill(news);
        self.panes[Kind::Inbox].fill(sections::inbox(scenario, router));
        self.panes[Kind::Sent].fill(sections::sent(scenario, router));
        self.panes[Kind::Output].fill(sections::output(router));
        self.panes[Kind::Routes].fill(sections::routes(scenario, router));
        self.panes[Kind::Table].fill(table);
        if let Some(row) = router.routes.iter().position(|row| Some(row.dest) == self.dest) {
            self.panes[Kind::Routes].cursor = row;
        }
    }

    fn table_index(&self) -> usize {
        self.router.tables.iter().position(|it| Some(&it.name) == self.table.as_ref()).unwrap_or(0)
    }

    fn own_table(&self) -> Section {
        let (tables, at) = (&self.router.tables, self.table_index());
        let Some(table) = tables.get(at) else { return Section::titled("Own tables: none") };
        let mut section = sections::own_table(table);
        if tables.len() > 1 {
            let others = tables.iter().filter(|it| it.name != table.name && it.has_changed());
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
            None => return self.tell("this router shows no tables of its own in this step"),
        }
        let section = self.own_table();
        self.panes[Kind::Table].fill(section);
        (self.focus, self.page) = (Kind::Table, None);
    }

    pub fn next_router(&mut self, direction: Direction) {
        let routers = &self.moment.scenario().routers;
        let at = routers.partition_point(|router| router.id < self.router.id);
        if let Some(router) = routers.get(around(at, routers.len(), direction)) {
            self.go(self.moment.step, router.id);
        }
    }

    pub fn next_step(&mut self, direction: Direction) {
        match (self.timeline.next(self.moment.step, direction), direction) {
            (Some(step), _) => self.go(step, self.router.id),
            (None, Direction::Forward) => self.tell("this is the last step"),
            (None, Direction::Back) => self.tell("this is the first step"),
        }
    }

    /// Stays with this router if what is found is about it too.
    pub fn run_until(&mut self, direction: Direction, goal: Goal, what: &str) {
        let Some((step, routers)) = self.timeline.find(self.moment.step, direction, goal) else {
            let side = if direction == Direction::Forward { "after" } else { "before" };
            return self.tell(format!("no {what} {side} this step"));
        };
        if matches!(goal, Goal::AnyRoute | Goal::RouteOf(_)) {
            // The cursor is to show what changed.
            self.dest = None;
        }
        let other = routers.first().filter(|_| !routers.contains(&self.router.id));
        self.go(step, other.copied().unwrap_or(self.router.id));
    }

    pub fn run_until_dest_changes(&mut self, direction: Direction) {
        let Some(dest) = self.dest.or(self.dest_at_cursor()) else {
            return self.tell("there is no route under the cursor: / names a destination");
        };
        self.dest = Some(dest);
        let what = format!("change in its route to {}", self.moment.scenario().dest_name(dest));
        self.run_until(direction, Goal::RouteTo(self.router.id, dest), &what);
    }

    pub fn dest_at_cursor(&self) -> Option<Dest> {
        self.router.routes.get(self.panes[Kind::Routes].cursor).map(|row| row.dest)
    }

    pub fn go_to_difference(&mut self) {
        if let Some(finding) = self.timeline.finding() {
            self.dest = finding.dest;
            self.go(finding.step, finding.router.unwrap_or(self.router.id));
        } else if let Some(failure) = self.timeline.failure() {
            self.go(failure.step, failure.id);
        } else if self.timeline.subject.comparison.is_some() {
            self.tell("there is no difference");
        } else {
            self.tell("there is nothing to compare with: start with --judge or --golden LOG");
        }
    }

    pub fn mail_at_cursor(&self) -> Option<&Mail<'a>> {
        let list = match self.focus {
            Kind::Inbox => &self.router.inbox,
            Kind::Sent => &self.router.sent,
            _ => return None,
        };
        list.get(self.panes[self.focus].cursor)
    }

    /// Goes to the other end of the message under the cursor.
    pub fn follow_message(&mut self) {
        let Some(&Mail { message, sent_in, lost_in, .. }) = self.mail_at_cursor() else {
            return self.tell("first put the cursor on a message: Tab to Inbox or Sent");
        };
        let (step, router, side) = match (self.focus, message.due, lost_in) {
            (Kind::Inbox, ..) => (sent_in, message.from, Kind::Sent),
            (_, Some(due), None) if due <= self.timeline.last() => (due, message.to, Kind::Inbox),
            _ => return self.tell("this message never arrived"),
        };
        self.go(step, router);
        self.focus = side;
        let list = if side == Kind::Inbox { &self.router.inbox } else { &self.router.sent };
        self.panes[side].cursor =
            list.iter().position(|it| it.message.id == message.id).unwrap_or(0);
    }

    pub fn tell(&mut self, notice: impl AsRef<str>) {
        self.notice = Some(sections::one_line(notice.as_ref()));
    }
}

/// The neighbour of place `at` in a ring.
pub(super) fn around(at: usize, length: usize, direction: Direction) -> usize {
    let length = length.max(1);
    (at + if direction == Direction::Forward { 1 } else { length - 1 }) % length
}
