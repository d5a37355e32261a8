//! The 128 by 64 display: where each line goes, and its picture.

use std::convert::Infallible;

use embedded_graphics::mono_font::ascii::{FONT_5X8, FONT_6X10, FONT_6X13, FONT_7X13_BOLD};
use embedded_graphics::mono_font::{MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, PrimitiveStyle, Triangle};
use embedded_graphics::text::{Baseline, Text};
use serde::Serialize;

use crate::ledger::Page;

const WIDTH: u32 = 128;
const HEIGHT: u32 = 64;
const LINE_HEIGHT: i32 = 13;
/// Speculos's shade for a lit pixel.
const LIT: u8 = 221;

/// One line of text on the display, in Speculos's shape.
#[derive(Clone, Serialize)]
pub(super) struct Event {
    pub text: String,
    pub x: i32,
    pub y: i32,
    w: u32,
    h: u32,
    clear: bool,
}

fn font(row: usize, text: &str) -> &'static MonoFont<'static> {
    // A title is never shortened. One that is too wide is set smaller.
    let choices: &[&MonoFont<'_>] = if row == 0 { &[&FONT_7X13_BOLD, &FONT_6X13] } else { &[&FONT_6X10] };
    choices.iter().find(|font| text.len() as u32 * font.character_size.width <= WIDTH).unwrap_or(&&FONT_5X8)
}

/// The page's lines, centred, top first.
pub(super) fn events(page: &Page) -> impl Iterator<Item = Event> {
    let top = (HEIGHT as i32 - LINE_HEIGHT * page.lines.len() as i32) / 2 - 2;
    page.lines.iter().enumerate().map(move |(row, text)| {
        let size = font(row, text).character_size;
        let w = text.trim_end().len() as u32 * size.width;
        let y = top + LINE_HEIGHT * row as i32 + (LINE_HEIGHT - size.height as i32) / 2;
        Event {
            text: text.clone(),
            x: (WIDTH.saturating_sub(w) / 2) as i32,
            y,
            w,
            h: size.height,
            clear: false,
        }
    })
}

struct Canvas(Vec<[u8; 3]>);

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(WIDTH, HEIGHT)
    }
}

impl DrawTarget for Canvas {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            if color.is_on() && self.bounding_box().contains(point) {
                self.0[(point.y * WIDTH as i32 + point.x) as usize] = [LIT; 3];
            }
        }
        Ok(())
    }
}

impl Canvas {
    fn draw_page(&mut self, page: &Page) -> Result<(), Infallible> {
        let solid = PrimitiveStyle::with_fill(BinaryColor::On);
        for (row, event) in events(page).enumerate() {
            let style = MonoTextStyle::new(font(row, &event.text), BinaryColor::On);
            Text::with_baseline(&event.text, Point::new(event.x, event.y), style, Baseline::Top)
                .draw(self)?;
        }
        for (shown, tip, base) in [(page.has_previous, 1, 4), (page.has_next, 126, 123)] {
            if shown {
                Triangle::new(Point::new(tip, 59), Point::new(base, 56), Point::new(base, 62))
                    .into_styled(solid)
                    .draw(self)?;
            }
        }
        if page.lines.is_empty() {
            for x in [52, 64, 76] {
                Circle::with_center(Point::new(x, 32), 5).into_styled(solid).draw(self)?;
            }
        }
        Ok(())
    }
}

/// The display as a PNG. With no page it is dark, and a page with no text shows the busy icon.
pub(super) fn screenshot(page: Option<&Page>) -> Result<Vec<u8>, png::EncodingError> {
    let mut canvas = Canvas(vec![[0; 3]; (WIDTH * HEIGHT) as usize]);
    let Ok(()) = page.map_or(Ok(()), |page| canvas.draw_page(page));

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, WIDTH, HEIGHT);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(canvas.0.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
