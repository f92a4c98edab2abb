//! How arrays are described, and those that many algorithms show.

use serde::Serialize;

/// An array that can be asked for by name.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ArrayInfo {
    pub name: &'static str,
    pub title: &'static str,
    /// Its symbol in the update formula, in TeX.
    pub symbol: &'static str,
    pub kind: ArrayKind,
    pub unit: &'static str,
    /// Whether it takes both signs, and so wants a diverging colour map.
    pub signed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ArrayKind {
    /// `[z, y, x]`.
    Image,
    /// `[plane, view, radial, tof]`.
    Sinogram,
    /// `[plane, view, radial]`: one value for each line.
    Lines,
    /// `[component, z, y, x]`: displacements in mm along x, y and, in 3-D, z.
    Field,
}

impl ArrayInfo {
    pub(crate) const fn image(name: &'static str, title: &'static str, symbol: &'static str) -> Self {
        Self { name, title, symbol, kind: ArrayKind::Image, unit: "", signed: false }
    }

    pub(crate) const fn kind(self, kind: ArrayKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(crate) const fn signed(self) -> Self {
        Self { signed: true, ..self }
    }
}

pub const RATIO: ArrayInfo =
    ArrayInfo::image("ratio", "Measured over expected counts", r"g/\bar g").kind(ArrayKind::Sinogram);
pub const RESIDUAL: ArrayInfo = ArrayInfo::image("residual", "Expected minus measured counts", r"\bar g - g")
    .kind(ArrayKind::Sinogram)
    .unit("counts")
    .signed();
pub const SENSITIVITY: ArrayInfo = ArrayInfo::image("sensitivity", "Sensitivity", r"s = A^\top 1");
pub const CORRECTION: ArrayInfo = ArrayInfo::image("correction", "EM correction", r"A^\top(g/\bar g) / s");
pub const GRADIENT: ArrayInfo = ArrayInfo::image("gradient", "Gradient", r"\nabla\Phi").signed();
pub const PENALTY_GRADIENT: ArrayInfo =
    ArrayInfo::image("penalty_gradient", "Gradient of the penalty", r"\beta\nabla R").signed();
pub const KAPPA: ArrayInfo = ArrayInfo::image("kappa", "Root of the data's curvature", r"\hat\kappa");
pub const SURVIVAL: ArrayInfo =
    ArrayInfo::image("attenuation_factors", "Attenuation factors", r"e^{-P\mu}").kind(ArrayKind::Lines);

pub const fn preconditioner(symbol: &'static str) -> ArrayInfo {
    ArrayInfo::image("preconditioner", "Preconditioner", symbol)
}
