//! Hostile sizes under a cap on memory.

use std::process::{Command, Stdio};

use super::*;

/// Each input has this many repeats, so that one allocation for each would pass the cap.
const REPEATS: usize = 4 << 20;
const CAP_KIB: usize = 128 << 10;

fn capped(arguments: &str, text: &str) -> Ran {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        &format!("ulimit -v {CAP_KIB} && exec \"$0\" {arguments}"),
        env!("CARGO_BIN_EXE_hollowkey"),
    ]);
    run_with(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), text)
}

#[test]
fn many_small_values_take_no_more_memory_than_their_text() {
    capped("derive - 0/0", &format!("[{}0]", "0,".repeat(REPEATS))).fails(2, "not a key");
    let paths = |row_end: &str| {
        capped(
            "export fio --device emulator --paths-file -",
            &format!("m/44'/235'/0'/0/0{}", row_end.repeat(REPEATS)),
        )
    };
    paths(",,").ok();
    paths(",a").fails(2, "past the limit");
}

#[test]
fn many_threads_fit_under_the_cap() {
    let ran = capped("derive - 0/0-9999 --threads 64 --format plain", &input("account-zpub.txt"));
    assert_eq!((ran.first(), ran.ok().lines().count()), (FIRST_SEGWIT, 10_000));
}
