//! How wide text is on a Nano S Plus or a Nano X.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Font {
    #[default]
    Regular,
    Bold,
}

const REGULAR: [u8; 128] = by_character(&[
    (2, "'"),
    (3, " !(),.:;Iil"),
    (4, r#""-/J[\]jrt{}"#),
    (5, "?cfsz"),
    (6, "|`$*+012356789<=>EFLSYZ^_aegkvxy~"),
    (7, "#ABCKPRTVXbdhnopqu"),
    (8, "4DGHNU"),
    (9, "%&OQw"),
    (10, "@MWm"),
]);

const BOLD: [u8; 128] = by_character(&[
    (3, " !',.:;"),
    (4, "()-Iil"),
    (5, r"/<>J[\]jrt{}"),
    (6, r#"|"$*+15=?EFLSTVcfsz~"#),
    (7, "`#237BCPYZ^_abdeghknopquvx"),
    (8, "04689ADGHKRUXy"),
    (9, "&NOQ"),
    (10, "@mw"),
    (11, "%MW"),
]);

const fn by_character(mut rows: &[(u8, &str)]) -> [u8; 128] {
    let mut widths = [0; 128];
    while let [(width, characters), later_rows @ ..] = rows {
        let mut characters = characters.as_bytes();
        while let [character, later @ ..] = characters {
            (widths[*character as usize], characters) = (*width, later);
        }
        rows = later_rows;
    }
    widths
}

impl Font {
    /// In pixels. The apps show nothing but ASCII.
    pub fn advance(self, character: char) -> usize {
        let widths = if self == Self::Bold { &BOLD } else { &REGULAR };
        widths.get(character as usize).copied().unwrap_or_default().into()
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
