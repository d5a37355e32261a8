#[cfg(target_arch = "x86_64")]
use super::ifma::Ifma;

/// The code that adds points. Every choice gives the same sums.
#[derive(Clone, Copy)]
pub(in crate::watch) enum Arithmetic {
    /// One element at a time, by the field crates.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Ifma(Ifma),
}

impl Arithmetic {
    /// The quickest that this processor can run.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(ifma) = Ifma::detect() {
            return Self::Ifma(ifma);
        }
        Self::Portable
    }
}

#[cfg(test)]
impl Arithmetic {
    /// `None`, with a word on stderr, if this processor has only the portable one.
    pub(super) fn simd_for_test() -> Option<Self> {
        let simd = Some(Self::detect()).filter(|arithmetic| !matches!(arithmetic, Self::Portable));
        if simd.is_none() {
            crate::needs::Need::Ifma.not_run("this processor has no AVX-512 IFMA");
        }
        simd
    }
}
