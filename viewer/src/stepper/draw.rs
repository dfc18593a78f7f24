//! The layout of the screen.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::pane::{PaneKind, style, window};
use super::state::Stepper;
use crate::snapshot::sections::{LineStyle, one_line};

/// In a smaller space than this, only the pane in focus is shown.
const MIN_SIZE_FOR_ALL_PANES: (u16, u16) = (60, 12);
/// The events get at least this many rows, so that the other panes seldom move.
const EVENT_ROWS: usize = 3;

impl Stepper<'_> {
    pub fn draw(&mut self, frame: &mut Frame, in_colour: bool) {
        let [header, body, footer] =
            Layout::vertical([Length(2), Fill(1), Length(1)]).areas(frame.area());
        self.draw_header(frame, header);
        if let Some(page) = &mut self.page {
            page.draw(frame, body, "", true);
        } else {
            for (kind, area) in self.arrange(body) {
                let label = format!("{} ", kind as usize + 1);
                self.panes[kind].draw(frame, area, &label, kind == self.focus);
            }
        }
        self.draw_footer(frame, footer);
        if !in_colour {
            frame.buffer_mut().content.iter_mut().for_each(|cell| cell.fg = Color::Reset);
        }
    }

    fn arrange(&self, body: Rect) -> Vec<(PaneKind, Rect)> {
        if self.is_zoomed
            || body.width < MIN_SIZE_FOR_ALL_PANES.0
            || body.height < MIN_SIZE_FOR_ALL_PANES.1
        {
            return vec![(self.focus, body)];
        }
        let wanted = self.panes[PaneKind::Events].rows_wanted(body.width).max(EVENT_ROWS);
        let rows = wanted.min(usize::from(body.height / 5 * 2)) as u16;
        let [events, rest] = Layout::vertical([Length(rows), Fill(1)]).areas(body);
        let [left, right] = Layout::horizontal([Fill(1); 2]).spacing(1).areas(rest);
        let share = |is_used| if is_used { Fill(1) } else { Length(1) };
        let [inbox, sent, output] =
            Layout::vertical([true, true, self.has_output].map(share)).areas(left);
        let lower = share(!self.router.tables.is_empty());
        let [routes, table] = Layout::vertical([Fill(1), lower]).areas(right);
        PaneKind::ALL.into_iter().zip([events, inbox, sent, output, routes, table]).collect()
    }

    fn draw_footer(&self, frame: &mut Frame, area: Rect) {
        let width = usize::from(area.width);
        let line = if let Some(prompt) = &self.prompt {
            let text = format!("{}: {}", prompt.question.label(), one_line(&prompt.typed));
            let text = window(&text, (text.width() + 1).saturating_sub(width), width);
            frame.set_cursor_position((text.width().min(width) as u16, area.y));
            Line::from(text)
        } else if let Some(notice) = &self.notice {
            Line::styled(window(notice, 0, width), style(LineStyle::Warning).bold())
        } else {
            let mut hints = self.hints().to_vec();
            while hints.len() > 1 && hints.join("  ").width() > width {
                hints.pop();
            }
            Line::styled(hints.join("  "), Style::new().reversed())
        };
        frame.render_widget(line, area);
    }
}
