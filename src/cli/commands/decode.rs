//! `hollowkey decode`.

use std::path::PathBuf;

use zeroize::Zeroizing;

use crate::apdu::{Reply, Status};
use crate::cli::failure::{Failure, Result};
use crate::cli::input;
use crate::cli::terminal::console;
use crate::cli::wallet::Wallet;
use crate::keys::text::{from_hex, unwrap_pasted};

const EXAMPLES: &str = "\
Examples:
  hollowkey decode cardano d71000000d038000073c8000071780000000
  hollowkey decode fio apdu.log";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Whose protocol it is
    wallet: Wallet,

    /// A file of hex with one message a line, or a log with => before commands and <= before
    /// replies; - for stdin; or the hex itself
    #[arg(default_value = "-")]
    file: PathBuf,
}

#[derive(Clone, Copy)]
enum Direction {
    Command,
    Reply,
}

const ARROWS: [(&str, Direction); 2] = [("=>", Direction::Command), ("<=", Direction::Reply)];

pub fn run(args: &Args) -> Result<()> {
    let pasted = args.file.to_str().filter(|text| !args.file.exists() && from_hex(text).is_some());
    let text = pasted.map_or_else(|| input::read_text(&args.file), |text| Ok(Zeroizing::new(text.into())))?;
    console::print(decode(args.wallet, &text)?)
}

/// The bytes are never printed back, since a pasted log may hold a PIN.
pub fn decode(wallet: Wallet, text: &str) -> Result<String> {
    let content = |line| unwrap_pasted(str::split(line, '#').next().unwrap_or_default());
    let after_arrow = |line| {
        ARROWS.iter().find_map(|&(arrow, direction)| Some((Some(direction), str::split_once(line, arrow)?.1)))
    };
    let is_log = text.lines().any(|line| after_arrow(content(line)).is_some());

    let (mut output, mut unanswered) = (String::new(), None::<Zeroizing<Vec<u8>>>);
    for (number, line) in (1..).zip(text.lines().map(content)) {
        let (direction, digits) = match after_arrow(line) {
            Some(found) => found,
            // The other lines of a log are someone else's messages.
            None if is_log || line.is_empty() => continue,
            None => (None, line),
        };
        let bad = |problem| Failure::input(format!("line {number} {problem}"));
        let bytes = from_hex(unwrap_pasted(digits)).ok_or_else(|| {
            bad("is not an even number of hex digits; put one command or reply on each line")
        })?;
        match direction.unwrap_or_else(|| guess(&bytes)) {
            Direction::Command => {
                output += &format!("=> {}\n", wallet.narrate(&bytes, None).command);
                unanswered = Some(bytes);
            }
            Direction::Reply => {
                let reply = Reply::from_bytes(&bytes)
                    .ok_or_else(|| bad("is too short for a reply, which ends in a two-byte status word"))?;
                output += &format!(
                    "<= {}\n",
                    wallet.narrate(&unanswered.take().unwrap_or_default(), Some(&reply)).reply
                );
            }
        }
    }
    match output.is_empty() {
        true => {
            Err(Failure::input("there is nothing to decode; give hex, one command or reply on each line"))
        }
        false => Ok(output),
    }
}

/// Without arrows, a reply is a lone status word, or data that ends in success and is not a command.
fn guess(bytes: &[u8]) -> Direction {
    let could_be_command = matches!(*bytes, [0xd7 | 0xb0 | 0x80, _, _, _, length, ref data @ ..] if usize::from(length) == data.len());
    match bytes.len() == 2 || bytes.ends_with(&Status::OK.0.to_be_bytes()) && !could_be_command {
        true => Direction::Reply,
        false => Direction::Command,
    }
}
