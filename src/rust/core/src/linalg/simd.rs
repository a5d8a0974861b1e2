//! The widest vector instructions that the CPU has.

use std::sync::OnceLock;

use pulp::{Arch, WithSimd};

/// The number of `f32` in the widest vector.
pub const LANES: usize = 16;
/// A column this short fits in the registers.
pub const SHORT: usize = 4 * LANES;

/// The environment variable `GLASSOX_SIMD` can ask for narrower instructions, to measure and test them.
fn instructions() -> Arch {
    static CHOSEN: OnceLock<Arch> = OnceLock::new();
    *CHOSEN.get_or_init(|| match std::env::var("GLASSOX_SIMD").as_deref() {
        Ok("plain") => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    })
}

/// Compiles the plain loops in `work` for each instruction set. Mark the closure `#[inline(always)]`, and write `for`
/// loops: `for_each` and `fold` may be compiled apart, without those instructions.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    instructions().dispatch(work)
}

/// Runs a kernel that names its vector instructions itself.
#[inline(always)]
pub fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    instructions().dispatch(kernel)
}
