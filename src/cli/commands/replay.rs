//! `hollowkey replay`.

use std::path::PathBuf;

use crate::apdu::{Command, InProcess, Reply, Transport};
use crate::cli::device::{DeviceArgs, DeviceSpec, Tap};
use crate::cli::failure::{Failure, Result};
use crate::cli::input;
use crate::cli::recording::{self, Case, Step};
use crate::cli::terminal::{console, interrupt};
use crate::cli::wallet::Wallet;
use crate::keys::{Seed, TEST_MNEMONIC};
use crate::ledger::{self, AppInfo, CLA, Device, INS_VERSION, ReviewMode};
use crate::{cardano, fio};

const EXAMPLES: &str = "\
Examples:
  hollowkey export cardano --record real.jsonl
  hollowkey replay real.jsonl --device emulator";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file from `export --record` or a firmware recording, or - for stdin
    file: PathBuf,

    /// Run only the cases whose name contains this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,

    #[command(flatten)]
    device: DeviceArgs,
}

#[derive(PartialEq, Eq)]
enum Verdict {
    Same,
    Skipped,
}

pub fn run(args: &Args) -> Result<()> {
    let mut cases = recording::parse(&input::read_text(&args.file)?)
        .map_err(|failure| failure.within(args.file.display()))?;
    cases.retain(|case| args.only.as_ref().is_none_or(|only| case.name.contains(only)));
    let wallet = cases
        .first()
        .ok_or_else(|| Failure::input("there is no case to run; check the file and --only"))?
        .app;
    interrupt::install(wallet)?;

    let spec = args.device.spec(wallet)?;
    let verdicts: Vec<Verdict> = if spec == DeviceSpec::Emulator {
        cases.iter().map(|case| on_emulator(case, &args.device)).collect::<Result<_>>()?
    } else {
        let mut transport = Tap::new(args.device.connect(wallet)?, wallet, args.device.trace);
        if !spec.is_emulated() && cases.iter().flat_map(|case| &case.steps).any(Step::uses_a_private_key) {
            require_test_seed(wallet, &mut transport)?;
        }
        on_device(&cases, &mut transport)?
    };
    let same = verdicts.iter().filter(|&verdict| *verdict == Verdict::Same).count();
    if same == 0 {
        return Err(Failure::input(
            "no case can run on this device: each needs another seed, app, setting or instruction, or would reset it",
        ));
    }
    console::print(format!("no difference: {same} replayed, {} skipped\n", verdicts.len() - same))
}

/// Each case gets a new device, set up as it was recorded.
fn on_emulator(case: &Case, args: &DeviceArgs) -> Result<Verdict> {
    let seed = match &case.mnemonic {
        Some(mnemonic) if !args.seed.are_given() => Seed::parse(mnemonic, &case.passphrase)?,
        _ => args.seed.seed()?,
    };
    // A version that is not emulated shows as the first difference.
    let device = case
        .app
        .virtual_ledger(&seed, case.settings.app_version.as_deref())
        .or_else(|_| case.app.virtual_ledger(&seed, None))?;
    let device = InProcess::new(if case.settings.expert { device.with_expert_mode() } else { device });
    let mut transport = Tap::new(device.clone(), case.app, args.trace);

    for (number, step) in (1..).zip(&case.steps) {
        device.with(|device| {
            device.set_review_mode(if step.was_declined() {
                ReviewMode::Reject
            } else {
                ReviewMode::Approve
            });
            device.set_next_random(step.random.as_ref().map_or(&[], |bytes| &bytes.0));
            step.answers.iter().for_each(|&answer| device.answer_next_review(answer));
        });
        let reply = transport.exchange(&step.apdu.0).ok();
        let [cause, remedy] =
            device.with(|device| [device.cause(), device.remedy()].map(|text| text.map(String::from)));
        if cause.as_deref() == Some(Device::NOT_EMULATED) {
            console::note(format_args!(
                "skipped {}: step {number} needs an instruction that is not emulated",
                case.name
            ));
            return Ok(Verdict::Skipped);
        }
        compare(case, number, step, reply.as_ref(), &[("cause", cause), ("remedy", remedy)])?;
    }
    Ok(Verdict::Same)
}

/// A recording must never get a signature out of a device that may hold funds.
fn require_test_seed(wallet: Wallet, transport: &mut impl Transport) -> Result<()> {
    let first_key = |transport: &mut dyn Transport| -> Result<Vec<u8>> {
        Ok(match wallet {
            Wallet::Fio => {
                fio::Client::connect(transport)?.export_key(&"44'/235'/0'/0/0".parse()?)?.compressed().into()
            }
            _ => {
                cardano::Client::connect(transport)?.export_key(&"1852'/1815'/0'".parse()?)?.to_bytes().into()
            }
        })
    };
    if first_key(transport)?
        == first_key(&mut InProcess::new(wallet.virtual_ledger(&Seed::for_tests(), None)?))?
    {
        return Ok(());
    }
    Err(Failure::input(
        "the recording signs, and this device does not hold the public test seed, so none of it was sent; use --device emulator, or a spare device set up with `abandon … about`",
    ))
}

/// A device that is not ours to set up runs the cases that suit it as it is.
fn on_device(cases: &[Case], transport: &mut impl Transport) -> Result<Vec<Verdict>> {
    let open = if cases.len() > 1 { Some(ledger::identify(transport)?) } else { None };
    let mut verdicts = Vec::new();
    for case in cases {
        if !suits(case, open.as_ref())? {
            verdicts.push(Verdict::Skipped);
            continue;
        }
        if open.is_some() {
            // Ends any call that the case before left open.
            transport.exchange(&Command::new([CLA, INS_VERSION, 0, 0], &[]).to_bytes())?;
        }
        for (number, step) in (1..).zip(&case.steps) {
            if step.was_declined() {
                console::note(format_args!(
                    "{}, step {number}: decline on the device, as was done in the recording",
                    case.name
                ));
            }
            compare(case, number, step, Some(&transport.exchange(&step.apdu.0)?), &[])?;
        }
        verdicts.push(Verdict::Same);
    }
    Ok(verdicts)
}

fn suits(case: &Case, open: Option<&AppInfo>) -> Result<bool> {
    let has_test_seed =
        case.mnemonic.as_ref().is_none_or(|mnemonic| mnemonic == TEST_MNEMONIC) && case.passphrase.is_empty();
    let leaves_app_running = case.steps.iter().all(|step| step.outcome.is_none() && step.reply().is_some());
    let draws_nothing = case.steps.iter().all(|step| step.random.is_none());
    let mut recorded = case.app.virtual_ledger(&Seed::from_bytes(&[0; 16])?, None)?.app_info();
    recorded.version = case.settings.app_version.clone().unwrap_or(recorded.version);
    Ok(has_test_seed
        && leaves_app_running
        && draws_nothing
        && !case.settings.expert
        && open.is_none_or(|open| *open == recorded))
}

fn compare(
    case: &Case,
    number: usize,
    step: &Step,
    reply: Option<&Reply>,
    remarks: &[(&str, Option<String>)],
) -> Result<()> {
    let (command, recorded) = (&step.apdu.0, step.reply());
    // The OS adds flags to an app's name that depend on the device and not on the app.
    let app_named = |reply: Option<&Reply>| {
        reply
            .filter(|_| AppInfo::is_query(command))
            .and_then(|reply| Some((AppInfo::parse(&reply.data)?, reply.status)))
    };
    if reply == recorded.as_ref()
        || app_named(reply).is_some_and(|app| Some(app) == app_named(recorded.as_ref()))
    {
        return Ok(());
    }
    let line = |reply: Option<&Reply>| {
        let bytes = reply.map(|reply| hex::encode(reply.to_bytes())).unwrap_or_default();
        format!("{bytes}  # {}", case.app.narrate(command, reply).reply)
    };
    let (name, words) = (case.name.escape_debug(), case.app.narrate(command, None).command);
    let remark = |(label, text): &(&str, Option<String>)| Some(format!("  {label:<9} {}\n", text.as_ref()?));
    let remarks: String = remarks.iter().filter_map(remark).collect();
    let report = format!(
        "{name}, step {number}:\n  command   {}  # {words}\n  recorded  {}\n  device    {}\n{remarks}",
        hex::encode(command),
        line(recorded.as_ref()),
        line(reply),
    );
    // A closed pipe must not turn a difference into success.
    let _ = console::print(report);
    Err(Failure::other(format!(
        "the device differs from the recording at step {number}; check that it has the same seed, app version and settings"
    )))
}
