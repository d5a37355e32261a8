//! Questions to whoever is at the terminal.

use std::io::{self, ErrorKind, IsTerminal, Write};

use zeroize::Zeroizing;

use super::interrupt;

/// Reads a line from the terminal without showing it. `None` if there is no terminal.
pub fn ask_hidden(prompt: &str) -> Option<Zeroizing<String>> {
    let has_user = io::stdin().is_terminal() || io::stderr().is_terminal();
    match has_user.then(|| rpassword::prompt_password(prompt))? {
        Err(error) if error.kind() == ErrorKind::Interrupted => interrupt::end(""),
        answer => answer.ok().map(Zeroizing::new),
    }
}

/// Asks a question whose safe answer is no. With nobody to ask, that is the answer.
pub fn confirm(question: &str) -> bool {
    let mut answer = String::new();
    io::stdin().is_terminal()
        && write!(io::stderr(), "{question} [y/N] ").and_then(|()| io::stdin().read_line(&mut answer)).is_ok()
        && matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}
