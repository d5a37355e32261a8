//! Eight sums at a time, by AVX-512's 52-bit multiplications.
//!
//! The functions below this module are safe among themselves, and the compiler lets no other code
//! call them. [`Ifma`] is the only way in.

mod field;
mod lanes;
mod points;
#[cfg(test)]
mod tests;

use super::affine::Field;
use super::packed::{PackedPoint, Window};

/// Proof that the processor has AVX-512 IFMA.
#[derive(Clone, Copy)]
pub(in crate::watch) struct Ifma(());

#[expect(unsafe_code, reason = "the dispatch to code for one kind of processor")]
impl Ifma {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma")).then_some(Self(()))
    }

    /// As `affine::add_windows`.
    pub(super) fn add_windows<F: Field>(
        self,
        points: &mut [PackedPoint],
        windows: &mut dyn Iterator<Item = Window<'_, PackedPoint>>,
    ) -> Option<()> {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { points::add_windows::<F>(points, windows) }
    }

    /// With `u = x - shift`, the points `(scale · u / y, (u - 1) / (u + 1))`. `None` at a zero divisor.
    pub(super) fn to_edwards<F: Field>(
        self,
        points: &[PackedPoint],
        shift: F,
        scale: F,
    ) -> Option<Vec<PackedPoint>> {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { points::to_edwards(points, shift, scale) }
    }
}
