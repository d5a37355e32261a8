//! The metrics of a Nano S Plus's or a Nano X's two fonts, as Speculos received them from the firmware.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Font {
    #[default]
    Regular,
    Bold,
}

/// In pixels: how far a character moves the pen, and the box that it is drawn in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Glyph {
    pub advance: u8,
    /// From the pen.
    pub left: u8,
    /// From the top of the line.
    pub top: u8,
    pub w: u8,
    /// It often reaches below the ink, and is 0 for a space.
    pub h: u8,
}

impl Glyph {
    const NONE: Self = Self { advance: 0, left: 0, top: 0, w: 0, h: 0 };
}

/// By font, and then by character.
static GLYPHS: [[Glyph; 128]; 2] = read_table(include_bytes!("glyphs.csv"));

/// The header has no digits, so it only fills in the empty glyph of character 0.
const fn read_table(mut csv: &[u8]) -> [[Glyph; 128]; 2] {
    let mut glyphs = [[Glyph::NONE; 128]; 2];
    let (mut row, mut column) = ([0; 7], 0);
    while let [byte, rest @ ..] = csv {
        match byte {
            b'0'..=b'9' => row[column] = row[column] * 10 + (*byte - b'0'),
            b',' => column += 1,
            b'\n' => {
                let [bold, code, advance, left, top, w, h] = row;
                glyphs[bold as usize][code as usize] = Glyph { advance, left, top, w, h };
                (row, column) = ([0; 7], 0);
            }
            _ => {}
        }
        csv = rest;
    }
    glyphs
}

impl Font {
    /// The apps show nothing but printable ASCII.
    pub fn glyph(self, character: char) -> Glyph {
        *GLYPHS[self as usize].get(character as usize).unwrap_or(&Glyph::NONE)
    }

    pub fn advance(self, character: char) -> usize {
        self.glyph(character).advance.into()
    }

    pub fn width(self, text: &str) -> usize {
        text.chars().map(|character| self.advance(character)).sum()
    }
}

#[test]
fn every_printable_character_has_a_width() {
    assert!(
        (' '..='~').all(|character| Font::Regular.advance(character) * Font::Bold.advance(character) > 0)
    );
}
