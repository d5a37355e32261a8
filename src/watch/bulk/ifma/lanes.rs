//! Moves between memory, where a point's words lie together, and vectors of one word from each of
//! eight points.

use std::arch::x86_64::{
    __m512i, _mm512_load_si512, _mm512_permutex2var_epi64, _mm512_setr_epi64, _mm512_setzero_si512,
    _mm512_store_si512,
};

use crate::watch::bulk::packed::PackedPoint;

pub const LANES: usize = 8;

/// The words of eight numbers.
pub type WordLanes = [__m512i; 4];

const _: () = assert!(size_of::<PackedPoint>() == 64 && align_of::<PackedPoint>() == 64);

/// The x and the y of the points.
#[inline]
#[target_feature(enable = "avx512ifma")]
#[expect(unsafe_code, reason = "a vector load")]
pub fn load(points: [&PackedPoint; LANES]) -> [WordLanes; 2] {
    let mut vectors = [_mm512_setzero_si512(); LANES];
    for (vector, point) in vectors.iter_mut().zip(points) {
        // SAFETY: a point has the size and alignment of a vector, and no padding.
        *vector = unsafe { _mm512_load_si512(std::ptr::from_ref(point).cast()) };
    }
    let [x0, x1, x2, x3, y0, y1, y2, y3] = transpose(vectors);
    [[x0, x1, x2, x3], [y0, y1, y2, y3]]
}

/// Writes the first lanes to as many points as there are.
#[inline]
#[target_feature(enable = "avx512ifma")]
#[expect(unsafe_code, reason = "a vector store")]
pub fn store([[x0, x1, x2, x3], [y0, y1, y2, y3]]: [WordLanes; 2], points: &mut [PackedPoint]) {
    for (point, vector) in points.iter_mut().zip(transpose([x0, x1, x2, x3, y0, y1, y2, y3])) {
        // SAFETY: a point has the size and alignment of a vector, and any bits make one.
        unsafe { _mm512_store_si512(std::ptr::from_mut(point).cast(), vector) };
    }
}

/// Three perfect shuffles of 64 words transpose them.
#[inline]
#[target_feature(enable = "avx512ifma")]
fn transpose(mut vectors: [__m512i; LANES]) -> [__m512i; LANES] {
    let low_halves = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
    let high_halves = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
    for _ in 0..3 {
        let before = vectors;
        for i in 0..4 {
            vectors[2 * i] = _mm512_permutex2var_epi64(before[i], low_halves, before[i + 4]);
            vectors[2 * i + 1] = _mm512_permutex2var_epi64(before[i], high_halves, before[i + 4]);
        }
    }
    vectors
}
