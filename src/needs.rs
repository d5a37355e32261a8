//! What some tests need, and a machine may lack. The crates in `tests/` take this file in by its path.
#![allow(dead_code, reason = "each test crate has only some of the needs")]

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

/// `.ci/run` sets the variable of each one that it finds met, so that no test is skipped by accident.
#[derive(Clone, Copy)]
pub enum Need {
    /// Cardano app 8's published cases, which are not ours to ship.
    Cardano8Published,
    Chromium,
    /// A processor with AVX-512 IFMA.
    Ifma,
    /// The loopback address `::1`.
    Ipv6,
    /// The recordings that are too large for the published crate.
    Repository,
    /// The published SLIP-10 and BIP32 vectors, which are not ours to ship.
    Slip10Vectors,
}

impl Need {
    fn variable(self) -> &'static str {
        match self {
            Self::Cardano8Published => "HOLLOWKEY_HAS_CARDANO_8_PUBLISHED",
            Self::Chromium => "HOLLOWKEY_HAS_CHROMIUM",
            Self::Ifma => "HOLLOWKEY_HAS_IFMA",
            Self::Ipv6 => "HOLLOWKEY_HAS_IPV6",
            Self::Repository => "HOLLOWKEY_HAS_REPOSITORY",
            Self::Slip10Vectors => "HOLLOWKEY_HAS_SLIP10_VECTORS",
        }
    }

    /// Says that the running test is not run, and why. It fails if the need was said to be met.
    pub fn not_run(self, why: impl Display) {
        let variable = self.variable();
        assert!(
            std::env::var_os(variable).is_none_or(|value| value.is_empty()),
            "{variable} is set, but {why}"
        );
        let line = format!("NOT RUN: {why} ({})\n", std::thread::current().name().unwrap_or("a test"));
        // Written directly, because the test harness hides `eprintln!` of a passing test.
        let _ = std::io::stderr().write_all(line.as_bytes());
    }

    /// The text of a file, from the crate's folder, or else [`Self::not_run`].
    pub fn read(self, file: &str) -> Option<String> {
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file))
            .inspect_err(|error| self.not_run(format_args!("{file} cannot be read: {error}")))
            .ok()
    }
}
