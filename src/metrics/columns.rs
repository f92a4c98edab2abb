//! What each column means.

use serde::Serialize;

/// A column of a history. Those of a region are named `METRIC:REGION`.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MetricInfo {
    pub name: &'static str,
    title: &'static str,
    help: &'static str,
    /// Whether it reads best on a logarithmic axis.
    logarithmic: bool,
}

const fn linear(name: &'static str, title: &'static str, help: &'static str) -> MetricInfo {
    MetricInfo { name, title, help, logarithmic: false }
}

const fn logarithmic(name: &'static str, title: &'static str, help: &'static str) -> MetricInfo {
    MetricInfo { name, title, help, logarithmic: true }
}

pub const METRICS: &[MetricInfo] = &[
    linear("iteration", "Iteration", "Full passes over the data."),
    linear("sub_iteration", "Sub-iteration", "Updates of the image: one for each subset of each pass."),
    linear("projections", "Projections", "Forward and back-projections of all views, set-up included."),
    logarithmic("objective", "Objective Φ", "What the algorithm minimises: the misfit plus the penalty."),
    logarithmic("change", "Change", "‖f − f_old‖/‖f‖ over the last iteration."),
    linear("tv", "Total variation", "The sum of the lengths of the image’s gradient."),
    logarithmic("nrmse", "Error (NRMSE)", "‖f − truth‖/‖truth‖."),
    logarithmic("mse", "Mean squared error", "The mean of (f − truth)² over the voxels."),
    linear("mean_error", "Mean error", "The mean of f − truth: the bias of Yu et al., as printed."),
    logarithmic("absolute_error", "Mean absolute error", "The mean of |f − truth|."),
    linear(
        "ssim",
        "SSIM",
        "Structural similarity to the truth in windows of 7 × 7 voxels, or in a whole region; 1 is the same.",
    ),
    logarithmic(
        "m",
        "Distance M",
        "The rms distance to the converged image over its mean. At 0.01 a run has converged.",
    ),
    logarithmic("nrmsd", "Distance (NRMSD)", "‖f − converged‖/‖converged‖."),
    logarithmic("attenuation_nrmse", "Error of μ (NRMSE)", "‖μ − truth‖/‖truth‖."),
    linear("attenuation_rmse", "RMSE of μ", "The rms error of the attenuation in 1/cm."),
    linear(
        "attenuation_tv",
        "Total variation of μ",
        "The sum of the lengths of the attenuation’s gradient, in 1/cm.",
    ),
    linear("tv_over_bound", "TV over its bound", "It settles at 1 where the bound holds the activity back."),
    linear(
        "attenuation_tv_over_bound",
        "TV of μ over its bound",
        "It settles at 1 where the bound holds μ back.",
    ),
    linear("mean", "Mean", "The mean activity in a region."),
    linear("deviation", "Standard deviation", "Among a region’s voxels."),
    linear(
        "ratio",
        "Region-to-background recovery",
        "The region’s mean over the background’s, over that of the truth.",
    ),
    linear(
        "total_ratio",
        "Total recovery ratio",
        "The root of the summed squares of the region-to-background recoveries (Tsai et al.).",
    ),
    linear("kappa", "Mean κ", "The mean of the penalty’s weights in a region."),
    linear(
        "contrast",
        "Contrast recovery",
        "(S/B − 1) over that of the truth, for the means S of the region and B of the background.",
    ),
    linear(
        "recovery",
        "Recovery ratio",
        "‖converged − truth‖/‖f − truth‖ in a region; it ends at 1 (Kim et al.).",
    ),
    linear(
        "response",
        "Recovery of a perturbation",
        "The region’s mean change when the lesion is added, over the lesion’s true contrast.",
    ),
];
