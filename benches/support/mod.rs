use std::process::{Child, Command};

/// The command that Cargo has just built, or else the one that HOLLOWKEY names, such as a package's.
pub fn hollowkey() -> Command {
    Command::new(std::env::var_os("HOLLOWKEY").unwrap_or(env!("CARGO_BIN_EXE_hollowkey").into()))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A field of the process's status in MiB: `VmRSS` is its resident size, and `VmHWM` the peak of that.
/// `None` off Linux, and once the process has ended.
pub fn memory(process: &Child, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    let kibibytes = status.lines().find(|line| line.starts_with(field))?.split_whitespace().nth(1)?;
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}

pub fn mebibytes(size: Option<f64>) -> String {
    size.map_or("not measured on this system".into(), |size| format!("{size:.1} MiB"))
}
