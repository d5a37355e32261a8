//! Arguments of the commands that we print for the user to paste.

use std::fmt::Display;

/// `text` in quotes, as one argument in the user's shell.
pub fn argument(text: impl Display) -> String {
    Syntax::of_user().argument(&text.to_string())
}

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    /// And bash, zsh and fish.
    Sh,
    PowerShell,
    Cmd,
}

impl Syntax {
    /// On Windows, Git Bash and Cygwin set SHELL, and cmd sets PROMPT. PowerShell may inherit that,
    /// so those two get the same double quotes wherever they read them alike.
    fn of_user() -> Self {
        let is_set = |name| std::env::var_os(name).is_some();
        match cfg!(windows) && !is_set("SHELL") {
            false => Self::Sh,
            true if is_set("PROMPT") => Self::Cmd,
            true => Self::PowerShell,
        }
    }

    fn argument(self, text: &str) -> String {
        let is_literal_in_double_quotes =
            !text.contains(|c| "\"“”„$`!%".contains(c)) && !text.ends_with('\\');
        let suits_double_quotes = self != Self::Sh || text.contains('\'') && !text.contains('\\');
        match self {
            _ if is_literal_in_double_quotes && suits_double_quotes => format!("\"{text}\""),
            // Fish has escapes inside single quotes, so a backslash goes outside them too.
            Self::Sh => enclose('\'', text, |c| "'\\".contains(c).then(|| format!(r"'\{c}'"))),
            Self::PowerShell => enclose('\'', text, |c| "'‘’‚‛".contains(c).then(|| format!("{c}{c}"))),
            Self::Cmd => for_cmd(text),
        }
    }
}

fn enclose(quote: char, text: &str, escape: impl Fn(char) -> Option<String>) -> String {
    let inside: String = text.chars().map(|c| escape(c).unwrap_or_else(|| c.into())).collect();
    format!("{quote}{inside}{quote}")
}

/// `%` is expanded even inside quotes, and the program halves the backslashes that come before a quote.
fn for_cmd(text: &str) -> String {
    let mut quoted = String::from('"');
    let mut add_quote = |run: &str, quote: &str| {
        quoted.extend([run, &run[run.trim_end_matches('\\').len()..], quote]);
    };
    let mut rest = text;
    while let Some(at) = rest.find(['"', '%']) {
        add_quote(&rest[..at], if rest[at..].starts_with('%') { r#""^%""# } else { r#""""# });
        rest = &rest[at + 1..];
    }
    add_quote(rest, "\"");
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hardened_path_stays_readable() {
        for syntax in [Syntax::Sh, Syntax::PowerShell, Syntax::Cmd] {
            assert_eq!(syntax.argument("m/44'/60'"), r#""m/44'/60'""#);
        }
    }

    #[test]
    fn windows_shells_expand_nothing() {
        for syntax in [Syntax::PowerShell, Syntax::Cmd] {
            assert_eq!(syntax.argument(r"C:\A & B\a.pem"), r#""C:\A & B\a.pem""#);
        }
        assert_eq!(Syntax::PowerShell.argument("$a's ‘b’"), "'$a''s ‘‘b’’'");
        assert_eq!(Syntax::Cmd.argument(r#"a\%b% "c"\"#), r#""a\\"^%"b"^%" ""c""\\""#);
    }

    #[test]
    #[cfg(unix)]
    fn sh_reads_back_what_was_quoted() {
        for text in
            ["", "a b", "it's", "$HOME's", r#"`a` "b" \ \\ !"#, "~", "*", "a\nb", "#;&|<>(){a,b}", "é%"]
        {
            let line = format!("printf '[%s]' {}", Syntax::Sh.argument(text));
            let printed = std::process::Command::new("sh").args(["-c", &line]).output().unwrap().stdout;
            assert_eq!(String::from_utf8(printed).unwrap(), format!("[{text}]"));
        }
    }
}
