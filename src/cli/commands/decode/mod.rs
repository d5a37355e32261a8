//! `hollowkey decode`.

mod log;

use std::path::PathBuf;

use zeroize::Zeroizing;

use self::log::{Direction, Message};
use crate::apdu::Reply;
use crate::cardano::Upload;
use crate::cli::failure::{Failure, Result};
use crate::cli::input;
use crate::cli::terminal::console;
use crate::cli::wallet::Wallet;
use crate::keys::text::from_hex;

/// How much is printed at a time.
const PIECE: usize = 1 << 16;
const EXAMPLES: &str = "\
Examples:
  hollowkey decode cardano d71000000d038000073c8000071780000000
  hollowkey decode fio apdu.log";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Whose protocol it is
    wallet: Wallet,

    /// A file of hex with one message a line, a log (text or JSON) with => before commands and <=
    /// before replies, or Speculos's log; - for stdin; or the hex itself
    #[arg(default_value = "-")]
    file: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let pasted = args.file.to_str().filter(|text| !args.file.exists() && from_hex(text).is_some());
    let text = pasted.map_or_else(|| input::read_text(&args.file), |text| Ok(Zeroizing::new(text.into())))?;
    decode(args.wallet, &text, |words| console::print(words))
}

/// Prints in pieces, since the words are many times longer than the hex, and prints nothing for a
/// text with a fault. The bytes are never printed back, since a pasted log may hold a PIN.
pub fn decode(wallet: Wallet, text: &str, mut print: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let (mut output, mut unanswered, mut upload) = (String::new(), None, Upload::default());
    for_each_message(text, |direction, bytes| {
        if direction == Direction::Command {
            output += &format!("=> {}\n", wallet.narrate(&bytes, None).command);
            output.extend(upload.follow(&bytes).iter().map(|item| format!("   {item}\n")));
            unanswered = Some(bytes);
        } else {
            let (command, reply) = (unanswered.take().unwrap_or_default(), Reply::from_bytes(&bytes));
            output += &format!("<= {}\n", wallet.narrate(&command, reply.as_ref()).reply);
        }
        if output.len() >= PIECE {
            print(&std::mem::take(&mut output))?;
        }
        Ok(())
    })?;
    print(&output)
}

/// Each command of a log, with its reply if that follows.
pub fn exchanges(text: &str) -> Result<Vec<(Vec<u8>, Option<Reply>)>> {
    let mut exchanges: Vec<(_, Option<Reply>)> = Vec::new();
    for_each_message(text, |direction, bytes| {
        match (direction, exchanges.last_mut()) {
            (Direction::Command, _) => exchanges.push((bytes.to_vec(), None)),
            (Direction::Reply, Some((_, reply @ None))) => *reply = Reply::from_bytes(&bytes),
            (Direction::Reply, _) => {}
        }
        Ok(())
    })?;
    Ok(exchanges)
}

/// Visits none if any is damaged.
fn for_each_message(
    text: &str,
    mut visit: impl FnMut(Direction, Zeroizing<Vec<u8>>) -> Result<()>,
) -> Result<()> {
    let unpacked = log::from_json(text);
    let (text, unit) = unpacked.as_ref().map_or((text, "line"), |lines| (lines, "message"));
    check(text, unit)?;
    log::messages(text).try_for_each(|message| visit(message.direction, message.bytes.unwrap_or_default()))
}

fn check(text: &str, unit: &str) -> Result<()> {
    let mut messages = log::messages(text).peekable();
    if messages.peek().is_none() {
        return Err(Failure::input(
            "there is nothing to decode; give hex, one command or reply on each line",
        ));
    }
    messages.try_for_each(|Message { line, direction, bytes }| {
        let problem = match (direction, bytes.map(|bytes| bytes.len())) {
            (_, None) => "is not an even number of hex digits; put one command or reply on each line",
            (Direction::Reply, Some(0 | 1)) => {
                "is too short for a reply, which ends in a two-byte status word"
            }
            _ => return Ok(()),
        };
        Err(Failure::input(format!("{unit} {line} {problem}")))
    })
}
