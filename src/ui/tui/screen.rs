//! Drawing lines and frames into ratatui's buffer.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use ratatui::widgets::{Block as Border, Clear, Widget};

use crate::render::{Block, Line, Tone, to_ascii};
use crate::ui::console::Palette;

pub struct Screen<'b> {
    pub buffer: &'b mut Buffer,
    pub palette: Palette,
}

/// One row of `area`; an empty one if it has no such row.
pub fn row(area: Rect, place: usize) -> Rect {
    let is_inside = place < usize::from(area.height);
    Rect { y: area.y + if is_inside { place as u16 } else { 0 }, height: u16::from(is_inside), ..area }
}

impl Screen<'_> {
    pub fn line(&mut self, area: Rect, line: &Line) {
        let spans =
            line.spans.iter().map(|span| ratatui::text::Span::styled(span.text(), self.palette.style(span.tone)));
        ratatui::text::Line::from_iter(spans).render(area, self.buffer);
    }

    pub fn right_aligned(&mut self, area: Rect, line: &Line) {
        let width = line.width().min(area.width.into()) as u16;
        self.line(Rect { x: area.right() - width, width, ..area }, line);
    }

    pub fn block(&mut self, area: Rect, block: &Block) {
        for (place, line) in block.lines.iter().take(area.height.into()).enumerate() {
            self.line(row(area, place), line);
        }
    }

    pub fn reverse(&mut self, area: Rect) {
        self.buffer.set_style(area, Modifier::REVERSED);
    }

    pub fn underline(&mut self, area: Rect, tone: Tone) {
        self.buffer.set_style(area, self.palette.style(tone).add_modifier(Modifier::UNDERLINED));
    }

    pub fn clear(&mut self, area: Rect) {
        Clear.render(area, self.buffer);
        self.buffer.set_style(area, self.palette.base());
    }

    /// Draws a border with a title on the left and a remark on the right, and gives the area inside it.
    pub fn frame(&mut self, area: Rect, title: &str, remark: Line, has_focus: bool) -> Rect {
        let border =
            Border::bordered().border_style(self.palette.style(if has_focus { Tone::Label } else { Tone::Frame }));
        let inner = border.inner(area);
        let top = row(Rect { y: area.y, ..border.inner(area) }, 0);
        border.render(area, self.buffer);
        let remark =
            if remark.width() == 0 { remark } else { Line::new(" ", Tone::Plain).then(remark).and(" ", Tone::Plain) };
        let room = usize::from(top.width).saturating_sub(remark.width() + 3).max(8);
        let title = Line::new(if has_focus { "▶ " } else { " " }, Tone::Label).and(title, Tone::Title).clipped(room);
        self.right_aligned(top, &remark);
        self.line(top, &title.and(" ", Tone::Plain));
        inner
    }

    /// A frame with just a title, for a part of a pane that takes no keys.
    pub fn inset(&mut self, area: Rect, title: &str) -> Rect {
        let has_focus = false;
        self.frame(area, title, Line::default(), has_focus)
    }

    pub fn convert_to_ascii(&mut self) {
        for cell in &mut self.buffer.content {
            if let Some(sign) = cell.symbol().chars().next().filter(|&sign| to_ascii(sign) != sign) {
                cell.set_char(to_ascii(sign));
            }
        }
    }
}
