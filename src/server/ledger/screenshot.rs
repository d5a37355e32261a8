//! The display as a picture. The device's font is proportional and ours is not, so each glyph is cut
//! down to its ink, and in a line that is still too wide, to the device's own width for it.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::{FONT_6X12, FONT_6X13, FONT_6X13_BOLD, FONT_8X13, FONT_9X15_BOLD};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Circle, PrimitiveStyle, Triangle};
use embedded_graphics::text::Text;

use super::display::{HEIGHT, WIDTH};
use crate::ledger::{Font, Page};

/// Speculos's shade for a lit pixel.
const LIT: u8 = 221;
/// What the arrows leave of the width.
const BETWEEN_ARROWS: usize = 116;
const SPACE: [Column; 3] = [0; 3];

/// One bit for each pixel, the top one lowest.
type Column = u64;

struct Canvas([Column; WIDTH]);

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(WIDTH as u32, HEIGHT as u32)
    }
}

impl DrawTarget for Canvas {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            if color.is_on() && self.bounding_box().contains(point) {
                self.0[point.x as usize] |= 1 << point.y;
            }
        }
        Ok(())
    }
}

impl Canvas {
    const DARK: Self = Self([0; WIDTH]);

    fn draw_page(&mut self, page: &Page) -> Result<(), Infallible> {
        for (text, (font, top)) in page.lines.iter().zip(page.places) {
            let line = set_line(text, font);
            let columns = &mut self.0[(WIDTH - line.len()) / 2..];
            columns.iter_mut().zip(line).for_each(|(column, ink)| *column |= ink << top);
        }
        let solid = PrimitiveStyle::with_fill(BinaryColor::On);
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

/// A character's ink, and one empty column after it.
fn glyph(character: char, font: Font) -> Vec<Column> {
    const BASELINE: Point = Point::new(0, 10);
    let source = match (font, font.advance(character)) {
        // The others draw a dot as a small cross.
        _ if matches!(character, '.' | ':' | ';') => &FONT_6X12,
        (Font::Regular, ..9) => &FONT_6X13,
        (Font::Regular, _) => &FONT_8X13,
        (Font::Bold, ..9) => &FONT_6X13_BOLD,
        (Font::Bold, _) => &FONT_9X15_BOLD,
    };
    let (mut cell, style) = (Canvas::DARK, MonoTextStyle::new(source, BinaryColor::On));
    let Ok(_) = Text::new(character.encode_utf8(&mut [0; 4]), BASELINE, style).draw(&mut cell);
    let has_ink = |column: &Column| *column != 0;
    match cell.0.iter().position(has_ink).zip(cell.0.iter().rposition(has_ink)) {
        Some((first, last)) => cell.0[first..=last + 1].to_vec(),
        None => SPACE.into(),
    }
}

/// It fits between the arrows, unless it is a title that is wider on the device too.
fn set_line(text: &str, font: Font) -> Vec<Column> {
    let room = font.width(text).clamp(BETWEEN_ARROWS, WIDTH);
    let mut glyphs: Vec<_> =
        text.chars().map(|character| (glyph(character, font), font.advance(character))).collect();
    while glyphs.iter().map(|(columns, _)| columns.len()).sum::<usize>() > room {
        let widest =
            glyphs.iter_mut().max_by_key(|(columns, advance)| columns.len().saturating_sub(*advance));
        let Some((columns, _)) = widest else { break };
        // The column with the least ink is a serif or the middle of a stroke, and is not missed.
        let faintest = (0..columns.len() - 1).min_by_key(|&position| columns[position].count_ones());
        columns.remove(faintest.unwrap_or_default());
    }
    glyphs.into_iter().flat_map(|(columns, _)| columns).collect()
}

/// With no page the display is dark, and a page with no text shows the busy icon.
pub(super) fn png(page: Option<&Page>) -> Result<Vec<u8>, png::EncodingError> {
    let mut canvas = Canvas::DARK;
    let Ok(()) = page.map_or(Ok(()), |page| canvas.draw_page(page));
    let row = |y: usize| canvas.0.map(|column| [LIT * u8::from(column >> y & 1 == 1); 3]);
    let pixels: Vec<_> = (0..HEIGHT).flat_map(row).collect();

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}

#[test]
fn a_full_line_of_any_character_fits_and_keeps_every_glyph() {
    for font in [Font::Regular, Font::Bold] {
        for character in '!'..='~' {
            let count = WIDTH / font.advance(character);
            let line = set_line(&character.to_string().repeat(count), font);
            let marks = line.split(|&column| column == 0).filter(|ink| !ink.is_empty()).count();
            assert!(line.len() <= WIDTH && marks >= count, "{character} in {font:?}");
        }
    }
}
