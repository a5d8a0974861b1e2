//! The order of the stages. A component goes down its list until it is certified or has used all its sweeps.

use Stage::*;
use When::*;

use crate::problem::Method;

/// One solver, set up in one way. A later one stands for more effort.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    #[default]
    ClosedForm,
    SparseSingle,
    SparseDouble,
    GlassoQuick,
    GlassoDouble,
    GlassoColumns,
    GlassoExact,
    Newton,
    PGlassoRough,
    PGlassoExact,
    DpGlassoQuick,
    DpGlassoDouble,
    DpGlassoDense,
    DpGlassoRough,
    DpGlassoExact,
}

pub type Stages = &'static [(Stage, When)];

/// The sparse route. What it leaves undone goes on to the dense one, if that fits in memory.
pub const SPARSE: Stages = &[
    (SparseSingle, Always),        // DP-GLASSO with no dense matrix, in single precision
    (SparseDouble, AfterProgress), // the same in double precision
];

/// The dense route, where no pair has a penalty.
pub const UNPENALISED: Stages = &[(ClosedForm, Always)];

/// The dense route otherwise.
pub fn dense(method: Method) -> Stages {
    const AUTO: Stages = &[
        (GlassoQuick, Always),                         // rough steps in batches, in single precision
        (GlassoDouble, After(Ending::PrecisionLimit)), // the same in double precision
        (GlassoColumns, Always),                       // one column at a time, from a start that has been checked
        (GlassoExact, Always),                         // exact steps, with Anderson acceleration
        (Newton, Always),                              // for nearly singular solutions with few entries
        (PGlassoExact, Always),                        // positive definite when all else has stalled
    ];
    match method {
        Method::Auto => AUTO,
        Method::Glasso => &AUTO[..4],
        Method::PGlasso => &[(PGlassoRough, Always), (PGlassoExact, Always)],
        Method::DpGlasso => &[
            (DpGlassoQuick, Always),         // conjugate gradients on a sparse precision, in single precision
            (DpGlassoDouble, AfterProgress), // the same in double precision
            (DpGlassoDense, Instead),        // coordinate descent in single precision, if the graph is too dense
            (DpGlassoRough, Always),         // the same in double precision
            (DpGlassoExact, Always),         // exact steps
        ],
    }
}

/// How a stage ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Converged,
    /// Its steps no longer shrink, or it has had its sweeps.
    Stalled,
    /// Its steps are little more than the rounding of single precision.
    PrecisionLimit,
    /// Its iterate is no longer positive definite, or its objective rose.
    BrokeDown,
}

/// When a stage is tried. It may still pass, if the component does not suit it.
#[derive(Clone, Copy)]
pub enum When {
    Always,
    After(Ending),
    /// If an earlier stage of the list has left a positive definite estimate.
    AfterProgress,
    /// If all the earlier stages of the list have passed.
    Instead,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            ClosedForm => "closed_form",
            SparseSingle => "sparse_single",
            SparseDouble => "sparse_double",
            GlassoQuick => "glasso_quick",
            GlassoDouble => "glasso_double",
            GlassoColumns => "glasso_columns",
            GlassoExact => "glasso_exact",
            Newton => "newton",
            PGlassoRough => "pglasso_rough",
            PGlassoExact => "pglasso_exact",
            DpGlassoQuick => "dpglasso_quick",
            DpGlassoDouble => "dpglasso_double",
            DpGlassoDense => "dpglasso_dense",
            DpGlassoRough => "dpglasso_rough",
            DpGlassoExact => "dpglasso_exact",
        }
    }
}
