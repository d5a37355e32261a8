use super::affine::{self, Field};
use super::packed::{PackedPoint, Window};

/// The code that adds points. Every choice gives the same sums.
#[derive(Clone, Copy)]
pub(in crate::watch) enum Arithmetic {
    /// One element at a time, by the field crates.
    Portable,
}

impl Arithmetic {
    /// The quickest that this processor can run.
    pub fn detect() -> Self {
        Self::Portable
    }

    /// Adds to each point its term from every window. `None` if a sum and its next term have the same x.
    pub(super) fn add_windows<'a, F: Field>(
        self,
        points: &mut [PackedPoint],
        windows: &mut dyn Iterator<Item = Window<'a>>,
    ) -> Option<()> {
        match self {
            Self::Portable => affine::add_windows::<F>(points, windows),
        }
    }
}

#[cfg(test)]
impl Arithmetic {
    /// `None`, with a word on stderr, if this processor has only the portable one.
    pub(super) fn simd_for_test() -> Option<Self> {
        use std::io::Write;

        let simd = Some(Self::detect()).filter(|arithmetic| !matches!(arithmetic, Self::Portable));
        if simd.is_none() {
            // Written directly, because the test harness hides `eprintln!` of a passing test.
            let test = std::thread::current().name().unwrap_or("a test").to_owned();
            let _ =
                writeln!(std::io::stderr(), "NOT RUN with AVX-512 IFMA, which this processor lacks: {test}");
        }
        simd
    }
}
