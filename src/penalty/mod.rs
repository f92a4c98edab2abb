//! Roughness penalties R(f), a file each.

mod bowsher;
mod huber;
mod log_cosh;
mod pairwise;
mod pls;
mod quadratic;
mod rdp;
mod tv;

pub use huber::plain as plain_huber;

use crate::fitted::PowerLaw;
use crate::geometry::Grid;
use crate::limits;
use crate::settings::{Setting, Settings};

pub const PENALTIES: &[&Kind] =
    &[&quadratic::KIND, &log_cosh::KIND, &huber::KIND, &rdp::KIND, &tv::KIND, &pls::KIND, &bowsher::KIND];

pub trait Penalty: Send + Sync {
    /// Adds β∇R to `gradient` and returns βR.
    fn add_gradient(&self, image: &[f32], beta: f32, gradient: &mut [f32]) -> f64;

    /// Adds β times a curvature to `curvature`.
    fn add_curvature(&self, image: &[f32], kind: Curvature, beta: f32, curvature: &mut [f32]);

    /// Adds β·∂R/∂z, which is zero unless R varies smoothly with the anatomy z.
    fn add_anatomy_gradient(&self, _image: &[f32], _beta: f32, _gradient: &mut [f32]) {}
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curvature {
    /// d_R: that of a separable paraboloid which touches R at the image, as in Kim (22).
    Separable,
    /// The diagonal of ∇²R.
    Diagonal,
}

/// What a penalty is built from.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub grid: &'a Grid,
    pub settings: &'a Settings,
    /// Present whenever the kind needs it.
    pub anatomy: Option<&'a [f32]>,
    /// κ: a voxel's term is weighted by κⱼ², a pair's by κⱼκₖ.
    pub kappa: Option<&'a [f32]>,
    /// The activity-weighted mean activity.
    pub typical: f64,
    /// The start image's greatest value.
    pub peak: f64,
}

/// A penalty's entry in the catalogue.
pub struct Kind {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub formula: &'static [&'static str],
    pub reference: &'static str,
    /// Beside those of [`WEIGHTS`].
    pub settings: &'static [Setting],
    /// Whether R has the unit of the activity rather than of its square.
    pub linear: bool,
    /// Whether the separable paraboloid lies above R everywhere, as monotonic methods need.
    pub majorised: bool,
    pub needs_anatomy: bool,
    /// Of the relative noise of a voxel.
    pub default_strength: PowerLaw,
    pub build: fn(Context) -> Box<dyn Penalty>,
}

/// The least ḡ in κ̂², over the mean count. Without background, a stray count would outweigh all the others.
pub const KAPPA_FLOOR: f64 = 0.01;

/// The settings that every penalty takes.
pub const WEIGHTS: &[Setting] = &[
    Setting::number(
        "strength",
        "Strength",
        [0.0, 1e4],
        "How strongly to smooth, whatever the units. By default it rises as the counts fall.",
    )
    .slider(1e-4, 10.0)
    .primary(),
    Setting::number("beta", "β", [0.0, 1e20], "The absolute weight, in place of a strength."),
    Setting::flag(
        "kappa",
        "Weight by κ",
        false,
        "Evens out the resolution between hot, cold and poorly seen places.",
    ),
    Setting::choice(
        "kappa_form",
        "Form of κ",
        &["estimated", "plug-in", "noiseless"],
        "The weight of a bin in κ²: g/ḡ² at the start image, 1/g, or 1/ḡ.",
    ),
    Setting::integer(
        "kappa_subsets",
        "Subsets for κ",
        [1.0, limits::SINOGRAM_SIDE as f64],
        "Of the OSEM pass at which κ is taken, up to one for each view. The thesis uses 35.",
    ),
    Setting::number(
        "kappa_floor",
        "Floor of ḡ in κ",
        [0.0, 1.0],
        "Over the mean count. It stops a stray count from outweighing all others; the thesis has none.",
    )
    .default(KAPPA_FLOOR),
];

#[cfg(test)]
mod tests;
