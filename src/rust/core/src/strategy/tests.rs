//! The loop over the stages, with endings that are given to it.

use super::iteration::{Iteration, Work};
use super::stages::{self, Ending, Stage, Stage::*};
use super::{Start, Task};
use crate::problem::{Layout, LeanBox, Method, Settings};
use crate::solver::tests::on_chain;

/// `None` for `first` is a first stage that passes. The others all stall.
fn assert_order(method: Method, first: Option<Ending>, max_sweeps: usize, wanted: &[Stage]) {
    on_chain(5, |subproblem, runtime| {
        let settings = Settings { method, max_sweeps, ..Settings::default() };
        let task = Task { subproblem, start: &Start::default(), settings: &settings, share: 0.0, runtime };
        let dual_box = LeanBox::<f64>::new(subproblem, Layout::choose(subproblem, 2.0), runtime).unwrap();
        let mut tried = Vec::new();
        let run = |stage, _: &mut Iteration| {
            tried.push(stage);
            Ok(if tried.len() == 1 { first } else { Some(Ending::Stalled) })
        };
        Iteration::new(&task, &dual_box, 0.0, Work::default()).run_stages(stages::dense(method), run).unwrap();
        assert_eq!(tried, wanted);
    });
}

#[test]
fn double_precision_follows_only_where_rounding_was_the_limit() {
    let all = [GlassoQuick, GlassoDouble, GlassoColumns, GlassoExact];
    assert_order(Method::Glasso, Some(Ending::PrecisionLimit), 10, &all);
    assert_order(Method::Glasso, Some(Ending::BrokeDown), 10, &[GlassoQuick, GlassoColumns, GlassoExact]);
    assert_order(
        Method::Auto,
        Some(Ending::Stalled),
        10,
        &[GlassoQuick, GlassoColumns, GlassoExact, Newton, PGlassoExact],
    );
}

#[test]
fn the_dense_form_of_dpglasso_stands_in_only_for_a_quick_one_that_passed() {
    assert_order(Method::DpGlasso, None, 10, &[DpGlassoQuick, DpGlassoDense, DpGlassoRough, DpGlassoExact]);
    assert_order(Method::DpGlasso, Some(Ending::BrokeDown), 10, &[DpGlassoQuick, DpGlassoRough, DpGlassoExact]);
}

#[test]
fn no_stage_runs_once_the_sweeps_are_used() {
    assert_order(Method::Auto, None, 0, &[]);
}
