//! Single and double precision behind one trait, so that each kernel is written once.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use pulp::Simd;

pub trait Real:
    Copy
    + Default
    + memory::Zeroable
    + Send
    + Sync
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + 'static
{
    type Vector<S: Simd>: Copy;

    const ZERO: Self;
    const ONE: Self;
    const EPSILON: f64;
    /// Far below rounding error at unit scale, yet its square is not subnormal, which is slow on many CPUs.
    const NEGLIGIBLE: Self;

    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    fn abs(self) -> Self;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn mul_add<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;
    fn clip_vector<S: Simd>(
        simd: S,
        value: Self::Vector<S>,
        lower: Self::Vector<S>,
        upper: Self::Vector<S>,
    ) -> Self::Vector<S>;
    /// `product = left * right`.
    fn multiply(product: MatMut<Self>, left: MatRef<Self>, right: MatRef<Self>);
    /// The whole vectors in `values`. Columns are padded, so none of their entries is left over.
    fn vectors<S: Simd>(values: &[Self]) -> &[Self::Vector<S>];
    fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [Self::Vector<S>];

    /// Unlike `clamp`, this never panics and compiles to two instructions.
    #[inline(always)]
    fn clip(self, lower: Self, upper: Self) -> Self {
        let raised = if self < lower { lower } else { self };
        if raised > upper { upper } else { raised }
    }

    #[inline(always)]
    fn flush(self) -> Self {
        if self.abs() < Self::NEGLIGIBLE { Self::ZERO } else { self }
    }
}

macro_rules! implement_real {
    ($real:ty, $negligible:expr, $vector:ident, $splat:ident, $mul_add:ident, $max:ident, $min:ident, $view:ident, $view_mut:ident) => {
        impl Real for $real {
            type Vector<S: Simd> = S::$vector;

            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const NEGLIGIBLE: Self = $negligible;

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self as f64
            }
            #[inline(always)]
            fn abs(self) -> Self {
                <$real>::abs(self)
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }
            #[inline(always)]
            fn mul_add<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$mul_add(a, b, c)
            }
            #[inline(always)]
            fn clip_vector<S: Simd>(simd: S, value: S::$vector, lower: S::$vector, upper: S::$vector) -> S::$vector {
                simd.$min(simd.$max(value, lower), upper)
            }
            fn multiply(product: MatMut<Self>, left: MatRef<Self>, right: MatRef<Self>) {
                matmul(product, Accum::Replace, left, right, 1.0, Par::Seq);
            }
            #[inline(always)]
            fn vectors<S: Simd>(values: &[Self]) -> &[S::$vector] {
                S::$view(values).0
            }
            #[inline(always)]
            fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [S::$vector] {
                S::$view_mut(values).0
            }
        }
    };
}

implement_real!(f32, 1e-15, f32s, splat_f32s, mul_add_e_f32s, max_f32s, min_f32s, as_simd_f32s, as_mut_simd_f32s);
implement_real!(f64, 1e-100, f64s, splat_f64s, mul_add_e_f64s, max_f64s, min_f64s, as_simd_f64s, as_mut_simd_f64s);
