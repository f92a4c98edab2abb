//! Every name that a program starts with, and its help.

use serde::Serialize;

use super::{Binary, Kind, Operation, Unary};

/// A name as the editor explains it.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct NameInfo {
    pub name: &'static str,
    /// Empty for a variable.
    pub parameters: &'static [&'static str],
    pub help: &'static str,
    #[serde(skip)]
    meaning: Meaning,
}

#[derive(Debug, Clone, Copy)]
enum Meaning {
    Image,
    Given(Given),
    Function(Operation),
    /// The parser rewrites it.
    Syntax,
}

/// A value that the run supplies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Given {
    Counts,
    Background,
    Iteration,
    Subsets,
    Share,
    Beta,
    FieldOfView,
    Anatomy,
    VoxelSize,
    SliceSpacing,
}

impl Given {
    pub fn kind(self) -> Kind {
        match self {
            Self::Counts | Self::Background => Kind::Sinogram,
            Self::FieldOfView | Self::Anatomy => Kind::Image,
            _ => Kind::Number,
        }
    }

    /// What it is, if a program may not take its name for a variable.
    pub fn reserved_for(self) -> Option<&'static str> {
        match self {
            Self::Counts => Some("the measured counts"),
            Self::Background => Some("the background"),
            Self::Iteration => Some("the number of finished iterations"),
            Self::Subsets => Some("the number of subsets"),
            _ => None,
        }
    }
}

pub const IMAGE: &str = "f";

const fn value(name: &'static str, given: Given, help: &'static str) -> NameInfo {
    NameInfo { name, parameters: &[], help, meaning: Meaning::Given(given) }
}

const fn function(
    name: &'static str,
    parameters: &'static [&'static str],
    operation: Operation,
    help: &'static str,
) -> NameInfo {
    NameInfo { name, parameters, help, meaning: Meaning::Function(operation) }
}

pub const NAMES: &[NameInfo] = &[
    NameInfo {
        name: IMAGE,
        parameters: &[],
        help: "The image, and the run's result. It starts uniform, and is zero outside the field of view.",
        meaning: Meaning::Image,
    },
    value("g", Given::Counts, "The measured counts: a sinogram. In the step, the subset's."),
    value(
        "n",
        Given::Background,
        "The expected background of randoms and scatter: a sinogram. In the step, the subset's.",
    ),
    value("k", Given::Iteration, "The number of finished iterations."),
    value("S", Given::Subsets, "The number of subsets."),
    value(
        "share",
        Given::Share,
        "The subset's share of the views: 1 / S, if S divides them. It is 1 in the set-up.",
    ),
    value("beta", Given::Beta, "The weight β of the run's penalty, or 0 without one."),
    value("fov", Given::FieldOfView, "An image that is 1 in the field of view and 0 outside it."),
    value("anatomy", Given::Anatomy, "The anatomical image, in Hounsfield units."),
    value("voxel_mm", Given::VoxelSize, "The width of a voxel along x, in mm."),
    value("slice_mm", Given::SliceSpacing, "The distance between slices, in mm."),
    function(
        "forward",
        &["image"],
        Operation::Forward,
        "A x: the trues that an image is expected to give, with blur, attenuation and efficiencies.",
    ),
    function(
        "back",
        &["sinogram"],
        Operation::Back,
        "Aᵀy: the transpose of forward. back(1) is the sensitivity, which is computed only once for each subset.",
    ),
    function(
        "objective",
        &["image"],
        Operation::Objective,
        "Φ(x) on all the data, with the run's penalty. It costs one projection.",
    ),
    function("grad_R", &["image"], Operation::PenaltyGradient, "β∇R(x): the gradient of the run's penalty."),
    function(
        "curv_R",
        &["image"],
        Operation::PenaltyCurvature,
        "The separable curvature of the run's penalty at x, β included.",
    ),
    function("blur", &["image", "fwhm_mm"], Operation::Blur, "A Gaussian filter. It is its own transpose."),
    function(
        "grad",
        &["image"],
        Operation::Gradient,
        "∇x: a vector field of the differences to the next voxel along each axis, per voxel width.",
    ),
    function(
        "grad_T",
        &["field"],
        Operation::GradientTranspose,
        "∇ᵀp: the transpose of grad, which is minus the divergence.",
    ),
    function("magnitude", &["field"], Operation::Magnitude, "An image of the length of each voxel's vector."),
    function(
        "inner",
        &["p", "q"],
        Operation::Inner,
        "An image of the inner product of two vector fields in each voxel.",
    ),
    function("sum", &["x"], Operation::Sum, "The sum of all elements."),
    function("mean", &["x"], Operation::Mean, "The mean of all elements."),
    function("max", &["x"], Operation::Greatest, "The greatest element. With two arguments it is maximum."),
    function("min", &["x"], Operation::Least, "The least element. With two arguments it is minimum."),
    function("dot", &["a", "b"], Operation::Dot, "The sum of a * b."),
    function("norm", &["x"], Operation::Norm, "The root of the sum of squares."),
    function(
        "maximum",
        &["a", "b"],
        Operation::Binary(Binary::Maximum),
        "The greater of a and b, element by element.",
    ),
    function(
        "minimum",
        &["a", "b"],
        Operation::Binary(Binary::Minimum),
        "The lesser of a and b, element by element.",
    ),
    NameInfo {
        name: "clip",
        parameters: &["x", "low", "high"],
        help: "x, held between low and high.",
        meaning: Meaning::Syntax,
    },
    function(
        "where",
        &["condition", "a", "b"],
        Operation::Where,
        "a where the condition holds, and b elsewhere. What is not chosen may be infinite.",
    ),
    function("abs", &["x"], Operation::Unary(Unary::Abs), "The absolute value of each element."),
    function(
        "sign",
        &["x"],
        Operation::Unary(Unary::Sign),
        "−1, 0 or 1, as each element is negative, zero or positive.",
    ),
    function("sqrt", &["x"], Operation::Unary(Unary::Sqrt), "The square root of each element."),
    function("exp", &["x"], Operation::Unary(Unary::Exp), "The exponential of each element."),
    function("log", &["x"], Operation::Unary(Unary::Log), "The natural logarithm of each element."),
    function("log1p", &["x"], Operation::Unary(Unary::Log1p), "log(1 + x), accurate where x is small."),
    NameInfo {
        name: "range",
        parameters: &["stop"],
        help: "The turns of a for loop: 0 up to stop − 1. It also takes a start and a stride, as in Python.",
        meaning: Meaning::Syntax,
    },
];

impl NameInfo {
    pub(super) fn operation(&self) -> Option<Operation> {
        if let Meaning::Function(operation) = self.meaning { Some(operation) } else { None }
    }

    /// Such as `blur(image, fwhm_mm)`.
    pub(super) fn usage(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
    }
}

pub(super) fn functions() -> impl Iterator<Item = &'static NameInfo> {
    NAMES.iter().filter(|info| !info.parameters.is_empty())
}

pub(super) fn given(name: &str) -> Option<Given> {
    match NAMES.iter().find(|info| info.name == name)?.meaning {
        Meaning::Given(given) => Some(given),
        _ => None,
    }
}

/// How an operation is written: its function's name, or its symbol.
pub fn spelling(operation: Operation) -> &'static str {
    let symbol = if let Operation::Binary(binary) = operation { binary.symbol() } else { None };
    let named = || functions().find(|info| info.operation() == Some(operation)).map(|info| info.name);
    symbol.or_else(named).unwrap_or("-")
}

/// The known name that is most like `name`. Letter case counts for little.
pub(super) fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> &'a str {
    let lower = name.to_lowercase();
    let likeness = |other: &str| {
        let other = other.to_lowercase();
        strsim::jaro_winkler(&lower, &other) + strsim::normalized_damerau_levenshtein(&lower, &other)
    };
    known.min_by(|a, b| likeness(b).total_cmp(&likeness(a))).unwrap_or(IMAGE)
}

/// Explains that a variable is read before it is assigned.
pub fn not_yet(name: &str) -> String {
    format!("{name} has no value yet. Assign it above this line, or in the set-up.")
}
