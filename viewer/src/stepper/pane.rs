//! A section on the screen, with its scrolling.

use std::ops::{Index, IndexMut};

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::text::Line as Text;
use ratatui::widgets::{Block, BorderType, Borders, Paragraph};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::snapshot::sections::{Line, LineStyle, Section};

/// The panes, in the order of their numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PaneKind {
    Events,
    Inbox,
    Sent,
    Output,
    Routes,
    Table,
}

impl PaneKind {
    pub const ALL: [PaneKind; 6] = [
        PaneKind::Events,
        PaneKind::Inbox,
        PaneKind::Sent,
        PaneKind::Output,
        PaneKind::Routes,
        PaneKind::Table,
    ];
}

pub(super) struct Panes([Pane; 6]);

impl Panes {
    pub fn new() -> Self {
        Self(PaneKind::ALL.map(|kind| match kind {
            PaneKind::Events | PaneKind::Output => Pane::page(Section::default()),
            _ => Pane::list(Section::default()),
        }))
    }
}

impl Index<PaneKind> for Panes {
    type Output = Pane;

    fn index(&self, kind: PaneKind) -> &Pane {
        &self.0[kind as usize]
    }
}

impl IndexMut<PaneKind> for Panes {
    fn index_mut(&mut self, kind: PaneKind) -> &mut Pane {
        &mut self.0[kind as usize]
    }
}

#[derive(Default)]
pub(super) struct Pane {
    section: Section,
    /// A list has a cursor and cuts long lines; a page has none and wraps them.
    is_list: bool,
    pub cursor: usize,
    top: usize,
    left: usize,
    /// The lines that fitted when it was last drawn.
    pub height: usize,
}

impl Pane {
    pub fn list(section: Section) -> Self {
        Self { section, is_list: true, ..Self::default() }
    }

    pub fn page(section: Section) -> Self {
        Self { section, ..Self::default() }
    }

    /// Sets the pane's content. A list scrolls to its first marked line, which is what a user looks
    /// for in a long table.
    pub fn fill(&mut self, section: Section) {
        let first = |test: fn(LineStyle) -> bool| {
            section.lines.iter().position(|line| test(line.line_style))
        };
        let marked = first(|line_style| line_style == LineStyle::Wrong)
            .or(first(|line_style| !matches!(line_style, LineStyle::Plain | LineStyle::Warning)));
        let unmoved = if section.heading.is_some() { self.cursor } else { 0 };
        self.cursor = marked.unwrap_or(unmoved).min(section.lines.len().saturating_sub(1));
        if !self.is_list {
            self.top = 0;
        }
        self.section = section;
    }

    pub fn scroll(&mut self, lines: isize) {
        if self.is_list {
            let last = self.section.lines.len().saturating_sub(1);
            self.cursor = self.cursor.saturating_add_signed(lines).min(last);
        } else {
            self.top = self.top.saturating_add_signed(lines);
        }
    }

    pub fn scroll_sideways(&mut self, columns: isize) {
        self.left = self.left.saturating_add_signed(columns);
    }

    /// The rows that it would fill, with its title, in an area this wide.
    pub fn rows_wanted(&self, width: u16) -> usize {
        1 + self.wrapped(usize::from(width).saturating_sub(1)).len()
    }

    fn wrapped(&self, width: usize) -> Vec<Line> {
        let pieces = |line: &Line| {
            let line_style = line.line_style;
            wrap(&line.text, width).into_iter().map(move |text| Line { line_style, text })
        };
        self.section.lines.iter().flat_map(pieces).collect()
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, label: &str, has_focus: bool) {
        // The first column is the cursor's.
        let width = usize::from(area.width).saturating_sub(1);
        let wrapped = (!self.is_list).then(|| self.wrapped(width));
        let (heading, lines) =
            (&self.section.heading, wrapped.as_ref().unwrap_or(&self.section.lines));
        self.height = usize::from(area.height).saturating_sub(1 + heading.iter().len());
        if self.is_list {
            // Also show the line below the cursor: if the cursor is on a removed row, that line is
            // its replacement.
            let below = (self.cursor + 2).saturating_sub(self.height);
            self.top = self.top.max(below).min(self.cursor);
        }
        self.top = self.top.min(lines.len().saturating_sub(self.height));
        let shown = lines.iter().enumerate().skip(self.top).take(self.height);
        let widest =
            shown.clone().map(|(_, line)| &line.text).chain(heading).map(|line| line.width()).max();
        self.left = self.left.min(widest.unwrap_or(0).saturating_sub(width));

        let cut = |gutter: char, text: &str| format!("{gutter}{}", window(text, self.left, width));
        let heading = heading.iter().map(|line| Text::styled(cut(' ', line), Style::new().dim()));
        let rows = shown.map(|(at, line)| match self.is_list && has_focus && at == self.cursor {
            true => Text::styled(cut('>', &line.text), style(line.line_style).reversed()),
            false => Text::styled(cut(' ', &line.text), style(line.line_style)),
        });
        let (border, look) = match has_focus {
            true => (BorderType::Thick, Style::new().cyan().bold()),
            false => (BorderType::Plain, Style::new()),
        };
        let range = match lines.len() > self.height && self.height > 0 {
            true => format!(" {}-{}/{}", self.top + 1, self.top + self.height, lines.len()),
            false => String::new(),
        };
        let title = format!("{label}{}", self.section.title);
        let title = window(&title, 0, width.saturating_sub(range.len() + 1));
        let block = Block::new().borders(Borders::TOP).border_type(border).border_style(look);
        let block = block.title(format!(" {title} ")).title(Text::from(range).right_aligned());
        frame.render_widget(
            Paragraph::new(heading.chain(rows).collect::<Vec<_>>()).block(block),
            area,
        );
    }
}

pub(super) fn style(line_style: LineStyle) -> Style {
    match line_style {
        LineStyle::Plain => Style::new(),
        LineStyle::Added => Style::new().fg(Color::Green),
        LineStyle::Changed | LineStyle::Warning => Style::new().fg(Color::Yellow),
        LineStyle::Removed => Style::new().fg(Color::Red),
        LineStyle::Wrong => Style::new().fg(Color::Red).bold(),
    }
}

/// The length in bytes of as much of `text` as fits in `width` columns.
fn fitting(text: &str, width: usize) -> usize {
    let mut used = 0;
    let overflows = |c: char| {
        used += c.width().unwrap_or(0);
        used > width
    };
    text.find(overflows).unwrap_or(text.len())
}

/// `width` columns of `text` from column `left`, with an ellipsis if more follows.
pub(super) fn window(text: &str, left: usize, width: usize) -> String {
    let text = if left == 0 { text } else { &text[fitting(text, left)..] };
    if fitting(text, width) == text.len() {
        return text.to_owned();
    }
    format!("{}…", &text[..fitting(text, width.saturating_sub(1))])
}

/// Breaks `text` at spaces where it can, and indents what runs over.
fn wrap(mut text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    loop {
        let indent = if lines.is_empty() { "" } else { "    " };
        // Two columns hold any character, so each line takes at least one.
        let end = fitting(text, width.saturating_sub(indent.len()).max(4));
        if end == text.len() {
            lines.push(format!("{indent}{text}"));
            return lines;
        }
        let space = text[..end].rfind(' ').filter(|&space| space > end / 2);
        let (line, rest) = text.split_at(space.map_or(end, |space| space + 1));
        lines.push(format!("{indent}{line}"));
        text = rest;
    }
}
