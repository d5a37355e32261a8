//! The signing recordings, as starting points: random bytes would never get past a first message.

use std::io::Write;
use std::sync::LazyLock;

use super::script::Script;
use crate::apdu::Command;
use crate::cli::recording::{self, Case};

static CASES: LazyLock<[Vec<Case>; 2]> = LazyLock::new(|| ["cardano-signing", "fio-signing"].map(read));

/// The larger file is not in the published package.
fn read(name: &str) -> Vec<Case> {
    let path = format!("{}/tests/vectors/{name}.jsonl", env!("CARGO_MANIFEST_DIR"));
    let Ok(text) = std::fs::read_to_string(&path) else {
        assert!(std::env::var_os("CI").is_none(), "{path} is missing");
        let _ = writeln!(std::io::stderr(), "NOT RUN: fuzzing from {path}, which is missing");
        return Vec::new();
    };
    recording::parse(&text).unwrap()
}

/// The name of an app, and the commands of one of its cases, of which a few are damaged, left out,
/// repeated, or taken from another case.
pub(super) fn conversation(script: &mut Script<'_>) -> (&'static str, Vec<Vec<u8>>) {
    let cases = &CASES[usize::from(script.byte() % 2)];
    let commands_of = |script: &mut Script<'_>| {
        let number = usize::from(u16::from_be_bytes([script.byte(), script.byte()]));
        let case = &cases[number.checked_rem(cases.len())?];
        Some((case.app.name(), case.steps.iter().map(|step| step.apdu.0.clone()).collect::<Vec<_>>()))
    };
    let Some((app, mut commands)) = commands_of(script) else { return ("cardano", Vec::new()) };
    for _ in 0..script.byte() % 4 {
        let position = usize::from(script.byte()) % commands.len();
        match (script.byte() % 8, Command::parse_short(&commands[position])) {
            (0, _) if commands.len() > 1 => drop(commands.remove(position)),
            (1, _) => commands.insert(position, commands[position].clone()),
            (2, _) => {
                commands[position] = commands_of(script).map_or(Vec::new(), |(_, other)| script.pick(&other))
            }
            (3.., Some(command)) => {
                let mut data = script.damage(command.data.into());
                data.truncate(255);
                commands[position] = Command { data: &data, ..command }.to_bytes();
            }
            _ => commands[position] = script.damage(commands[position].clone()),
        }
    }
    (app, commands)
}
