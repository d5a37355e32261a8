//! `hollowkey compare`.

mod conversation;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use self::conversation::Signing;
use crate::cardano::{self, CompareError, Comparison, StandIns, transaction_id};
use crate::cli::failure::{Failure, Result};
use crate::cli::input;
use crate::cli::terminal::console;
use crate::keys::text::json::{self, Event};
use crate::keys::text::{from_hex, unwrap_pasted};

const EXAMPLES: &str = "\
Examples:
  hollowkey compare apdu.log tx.raw
  hollowkey compare apdu.log 84a400d9010281825820…

It needs no device and no seed. The exit code is 0 if the bodies are the same, and 1 if they differ.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The conversation in which a Ledger signed: a recording, or any log that `decode` reads; - for stdin
    conversation: PathBuf,

    /// The wallet's transaction or its body: the hex itself, or a file of hex or from cardano-cli; - for stdin
    transaction: PathBuf,

    /// Which of the conversation's transactions, from 1 [default: the last]
    #[arg(long, value_name = "N")]
    nth: Option<NonZeroUsize>,
}

pub fn run(args: &Args) -> Result<()> {
    if args.conversation == Path::new("-") && args.transaction == Path::new("-") {
        return Err(Failure::input("only one of the two can come from stdin; give the other as a file"));
    }
    let wallet = read_transaction(&args.transaction)?;
    let signings = conversation::signings(&input::read_text(&args.conversation)?)
        .map_err(|failure| failure.within(args.conversation.display()))?;
    let (count, nth) = (signings.len(), args.nth.map_or(signings.len(), NonZeroUsize::get));
    let signing = signings.get(nth - 1).ok_or_else(|| {
        Failure::input(format!("the conversation has no transaction {nth}; give --nth {count} at most"))
    })?;
    if count > 1 && args.nth.is_none() {
        console::note(format_args!("comparing the last of {count} transactions; --nth picks another"));
    }
    let Comparison::Different(difference) = judge(signing, &wallet)? else {
        return console::print("no difference: the device hashed the wallet's body\n");
    };
    // A closed pipe must not turn a difference into success.
    let _ = console::print(difference + "\n");
    Err(Failure::other("the device's hash is not that of the wallet's body"))
}

fn judge(signing: &Signing, wallet: &[u8]) -> Result<Comparison> {
    if signing.id.as_deref() == Some(&transaction_id(wallet)?) {
        return Ok(Comparison::Same);
    }
    let [body, twin] = signing.bodies()?;
    let stand_ins = StandIns::new([&body, &twin], wallet)?;
    if let Some(hashed) = signing.id.as_ref().and_then(|id| stand_ins.proven(id)) {
        return Ok(cardano::compare(&hashed, wallet)?);
    }
    let (places, found) = (&stand_ins.places, cardano::compare(&stand_ins.likeliest(), wallet)?);
    let doubt = match (&signing.id, places.is_empty()) {
        (None, true) => return Ok(found),
        (None, false) => format!(
            "the conversation lacks the device's hash, which is needed to check what it derives from paths \
             ({places}); include the reply to the confirmation"
        ),
        (Some(_), false) => format!(
            "the wallet's values do not give the device's hash, in place of those that it derives from paths \
             ({places}); check those paths, and that both sides have the same seed and passphrase"
        ),
        (Some(_), true) => "the device's hash is not the one that these commands give here; check that the \
                            conversation is whole and unedited, and that the app is 7.x or 8.0"
            .into(),
    };
    match found {
        Comparison::Different(text) => {
            Ok(Comparison::Different(format!("{}\n{doubt}", stand_ins.mask(text))))
        }
        Comparison::Same if signing.id.is_some() => Ok(Comparison::Different(doubt)),
        Comparison::Same => Err(Failure::input(format!("nothing else differs, but {doubt}"))),
    }
}

fn read_transaction(argument: &Path) -> Result<Vec<u8>> {
    let hex_in =
        |text: &str| from_hex(unwrap_pasted(text).trim_matches(['\'', '‘', '’'])).map(|bytes| bytes.to_vec());
    let problem = "is not whole bytes of hex; give the CBOR in hex, or a file from cardano-cli";
    match argument.to_str().filter(|_| !argument.exists()) {
        Some(pasted) if let Some(bytes) = hex_in(pasted) => return Ok(bytes),
        Some(pasted) if pasted.len() > 64 && !pasted.contains(['/', '\\', '.']) => {
            return Err(Failure::input(format!("the transaction {problem}")));
        }
        _ => {}
    }
    let text = input::read_text(argument)?;
    let mut enveloped = Vec::new();
    let walked = json::walk(&text, &mut |name, event| {
        if let ("cborHex", Event::Text(digits)) = (name, event) {
            enveloped.push(hex_in(digits));
        }
    });
    let problem = match (walked, enveloped.len()) {
        (Ok(()), 1) if let Some(bytes) = enveloped.remove(0) => return Ok(bytes),
        (Ok(()), 2..) => "it has several transactions; keep one".into(),
        (Err(line), _) if text.contains("cborHex") => {
            format!("line {line} is not JSON; give cardano-cli's file as it was written, or only the hex")
        }
        _ if let Some(bytes) = hex_in(&text) => return Ok(bytes),
        _ => format!("it {problem}"),
    };
    Err(Failure::input(problem).within(argument.display()))
}

impl From<CompareError> for Failure {
    fn from(error: CompareError) -> Self {
        Self::input(error)
    }
}
