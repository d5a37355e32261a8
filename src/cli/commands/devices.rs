//! `hollowkey devices`.

use serde::Serialize;

use crate::cli::device::ledger::NO_LEDGER;
use crate::cli::device::{Connection, DeviceSpec, Patience};
use crate::cli::failure::{Exit, Failure, Result};
use crate::cli::output::{self, ReportFormat};
use crate::cli::terminal::console;
use crate::cryptnox;
use crate::ledger::{self, status};
use crate::transport::{hid, pcsc};

const EXAMPLES: &str = "\
Examples:
  hollowkey devices
  hollowkey devices --device tcp://localhost:9999";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Look at this device alone, such as a served emulator [default: every USB Ledger and card reader]
    #[arg(long)]
    device: Option<DeviceSpec>,

    /// How to print the list
    #[arg(long, default_value = "table")]
    format: ReportFormat,
}

#[derive(Serialize)]
struct Row {
    /// As `--device` takes it.
    device: String,
    model: String,
    app: Option<String>,
    version: Option<String>,
    problem: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut reasons = Vec::new();
    let candidates = match &args.device {
        Some(spec) => vec![(spec.clone(), if spec.is_emulated() { "emulator" } else { "hardware" }.into())],
        None => attached(&mut reasons),
    };
    let rows: Vec<Row> = candidates.into_iter().map(|(spec, model)| probe(&spec, model)).collect();

    match args.format {
        ReportFormat::Json => console::print(output::pretty_json(&rows)?)?,
        ReportFormat::Table if rows.is_empty() => {}
        ReportFormat::Table => {
            let cell = |text: &Option<String>| text.clone().unwrap_or("-".into());
            let cells = rows
                .iter()
                .map(|row| vec![row.device.clone(), row.model.clone(), cell(&row.app), cell(&row.version)]);
            console::print(output::columns(&["device", "model", "app", "version"], cells))?;
        }
    }
    reasons.extend(rows.iter().filter_map(|row| Some(format!("{}: {}", row.device, row.problem.as_ref()?))));
    if rows.iter().any(|row| row.problem.is_none()) {
        reasons.iter().for_each(console::note);
        return Ok(());
    }
    let advice = "To try it with test keys and no hardware: hollowkey export cardano --device emulator";
    Err(Failure::new(Exit::NoDevice, "no device is ready").advise(reasons.join("\n")).advise(advice))
}

/// Each Ledger and reader. Why there is none of a kind goes into `reasons`.
fn attached(reasons: &mut Vec<String>) -> Vec<(DeviceSpec, String)> {
    let mut found = Vec::new();
    match hid::list() {
        Ok(ledgers) if ledgers.is_empty() => reasons.push(format!("usb: {NO_LEDGER}")),
        Ok(ledgers) => found.extend(
            ledgers
                .iter()
                .map(|ledger| (DeviceSpec::Usb(Some(ledger.path())), format!("Ledger {}", ledger.model()))),
        ),
        Err(error) => reasons.push(format!("usb: {error}")),
    }
    match pcsc::readers() {
        Ok(readers) if readers.is_empty() => reasons.push("pcsc: no card reader is attached".into()),
        Ok(readers) => found.extend(
            readers.iter().map(|reader| (DeviceSpec::Pcsc(Some(reader.name())), "card reader".into())),
        ),
        Err(error) => reasons.push(format!("pcsc: {error}")),
    }
    found
}

fn probe(spec: &DeviceSpec, model: String) -> Row {
    let seen =
        spec.connect(Patience::Glance).map_err(Failure::from).and_then(|connection| look(spec, connection));
    let problem = seen.as_ref().err().map(|failure| failure.message.clone());
    let (app, version) = seen.ok().unzip();
    Row { device: spec.to_string(), model, app, version, problem }
}

/// The open app or the applet, and its version.
fn look(spec: &DeviceSpec, mut connection: Connection) -> Result<(String, String)> {
    if !matches!(spec, DeviceSpec::Pcsc(_)) {
        match ledger::identify(&mut connection) {
            Ok(app) if app.is_dashboard() => return Ok(("none (dashboard)".into(), app.version)),
            Ok(app) => return Ok((app.name, app.version)),
            // A served card answers so.
            Err(ledger::Error::Status(status::ISO_BAD_CLASS)) if spec.is_emulated() => {}
            Err(error) => return Err(error.into()),
        }
    }
    let card = cryptnox::Client::connect(connection)?;
    Ok((format!("Cryptnox ({})", card.origin()), card.info().version_text()))
}
