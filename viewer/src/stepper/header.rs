//! The two lines at the top: where in the run, and which router.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use routelab_central::trace::End;
use routelab_scenario::RouterSpec;
use routelab_text::excerpt;

use super::pane::style;
use super::state::Stepper;
use crate::snapshot::sections::LineStyle;
use crate::snapshot::{RouterStatus, describe};

/// The width of the progress bar.
const PROGRESS_BAR_WIDTH: usize = 12;

impl Stepper<'_> {
    pub fn draw_header(&self, frame: &mut Frame, area: Rect) {
        let lines = vec![self.run_line(), self.router_line(area.width.into())];
        frame.render_widget(Paragraph::new(lines), area);
    }

    fn run_line(&self) -> Line<'static> {
        let (timeline, scenario) = (self.timeline, self.snapshot.scenario());
        let done = (timeline.progress(self.snapshot.step) * PROGRESS_BAR_WIDTH as f64) as usize;
        let step = describe::step(scenario, self.snapshot.step, timeline.last());
        let mut line =
            Line::from(format!("{}{} ", "█".repeat(done), "░".repeat(PROGRESS_BAR_WIDTH - done)));
        line.push_span(Span::styled(step, Style::new().bold()));
        let mut add = |line_style, text: String| {
            line.push_span(Span::styled(format!("  {text}"), style(line_style)))
        };
        if let Some(finding) = timeline.finding() {
            add(LineStyle::Wrong, format!("differs in step {} (f)", finding.step));
        }
        match &timeline.subject.recording.end {
            End::Failed(failure) => {
                add(LineStyle::Wrong, format!("fails in step {} (v)", failure.step))
            }
            End::Cut => add(LineStyle::Warning, "trace cut short".to_owned()),
            End::Complete
                if timeline.subject.comparison.is_some() && timeline.finding().is_none() =>
            {
                add(LineStyle::Added, "no difference".to_owned());
            }
            End::Complete => {}
        }
        add(LineStyle::Plain, excerpt(scenario.name.rsplit('/').next().unwrap_or_default(), 60));
        line
    }

    /// The chosen router among as many of its neighbours in the list as fit.
    fn router_line(&self, width: usize) -> Line<'static> {
        let routers = &self.snapshot.scenario().routers;
        let at = routers.partition_point(|router| router.id < self.router.id);
        let mut lead = format!("Router {}", excerpt(&self.router.name, 24));
        if self.router.status != RouterStatus::Running {
            lead += &format!(": {}", describe::status(self.router.status));
        }
        let lead = Span::styled(format!("{lead:21} "), Style::new().bold());
        // Leave room for the counts of the routers that do not fit.
        let mut room =
            width.saturating_sub(lead.width() + 2 * (routers.len().to_string().len() + 2));
        let (mut first, mut end) = (at, at);
        while end - first < routers.len() {
            let goes_right = first == 0 || (end < routers.len() && end - at <= at - first);
            let next = if goes_right { end } else { first - 1 };
            let Some(left) = room.checked_sub(self.tab(&routers[next]).width()) else { break };
            room = left;
            (first, end) = (first.min(next), end.max(next + 1));
        }
        let mut line = Line::from(lead);
        line.extend((first > 0).then(|| Span::raw(format!("{first}‹ "))));
        line.extend(routers[first..end].iter().map(|router| self.tab(router)));
        line.extend((end < routers.len()).then(|| Span::raw(format!(" ›{}", routers.len() - end))));
        line
    }

    fn tab(&self, router: &RouterSpec) -> Span<'static> {
        let (snapshot, id) = (&self.snapshot, router.id);
        let (status, turn) = (snapshot.status(id), snapshot.turn(id));
        let is_in_trouble = status == RouterStatus::Failed
            || snapshot.finding().is_some_and(|finding| finding.router == Some(id))
            || snapshot.violations().iter().any(|violation| violation.router == id);
        let (sign, line_style) = match turn {
            _ if is_in_trouble => ('!', LineStyle::Wrong),
            Some(turn) if turn.changed_routes() => ('*', LineStyle::Changed),
            Some(turn) if !(turn.inbox.is_empty() && turn.sent.is_empty()) => {
                ('·', LineStyle::Plain)
            }
            _ => (' ', LineStyle::Plain),
        };
        let name = excerpt(&router.name, 16);
        if id == self.router.id {
            Span::styled(format!("[{name}{sign}]"), style(line_style).reversed())
        } else if matches!(status, RouterStatus::NotStarted | RouterStatus::Down) {
            Span::styled(format!("({name}) "), Style::new().dim())
        } else {
            Span::styled(format!(" {name}{sign} "), style(line_style))
        }
    }
}
