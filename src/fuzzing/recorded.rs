//! The signing recordings, as starting points: random bytes would never get past a first message.

use std::sync::LazyLock;

use super::script::Script;
use crate::apdu::Command;
use crate::cli::recording::{self, Case};
use crate::needs::Need;

const FILES: [&str; 3] = ["cardano-signing", "fio-signing", "cardano-8-carried"];
static CASES: LazyLock<[Vec<Case>; 3]> = LazyLock::new(|| FILES.map(read));

/// The larger files are not in the published package.
fn read(name: &str) -> Vec<Case> {
    let text = Need::Repository.read(&format!("tests/vectors/{name}.jsonl"));
    text.map(|text| recording::parse(&text).unwrap()).unwrap_or_default()
}

/// The name of an app, and the commands of one of its cases, of which a few are damaged, left out,
/// repeated, or taken from another case. Cardano's are in the format of the app that is installed.
pub(super) fn conversation(script: &mut Script<'_>, has_cardano_8: bool) -> (&'static str, Vec<Vec<u8>>) {
    let [cardano_7, fio, cardano_8] = &*CASES;
    let cases = script.pick(&[if has_cardano_8 { cardano_8 } else { cardano_7 }, fio]);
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
