//! Programs to start from, and the language as the editor describes it.

use serde::Serialize;

use crate::language::names::{NAMES, NameInfo};
use crate::{Result, edition};

/// The names that a program of the algorithm `custom` can use, and programs to start from.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Language {
    names: &'static [NameInfo],
    templates: &'static [Template],
}

#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Template {
    name: &'static str,
    title: &'static str,
    /// The built-in algorithm with the same iterates. A variable that the set-up names after one of that
    /// algorithm's settings stands for it.
    twin: Option<&'static str>,
    /// The subsets and the penalty that suit it.
    subsets: usize,
    penalty: Option<&'static str>,
    setup: &'static str,
    step: &'static str,
}

pub fn language() -> Result<Language> {
    edition::require_full()?;
    Ok(Language { names: NAMES, templates: TEMPLATES })
}

/// Apart from the templates, so that the starter core need not hold their text.
const TWINS: [&str; 6] = ["mlem", "osem", "de-pierro", "sps", "sqs", "nusqs"];

pub fn has_template(algorithm: &str) -> bool {
    TWINS.contains(&algorithm)
}

const TEMPLATES: &[Template] = &[
    Template {
        name: "mlem",
        title: "MLEM",
        twin: Some("mlem"),
        subsets: 1,
        penalty: None,
        setup: "",
        step: "\
s = back(1)  # the sensitivity
expected = forward(f) + n
ratio = g / expected
f = f / s * back(ratio)",
    },
    Template {
        name: "osem",
        title: "OSEM",
        twin: Some("osem"),
        subsets: 8,
        penalty: None,
        setup: "\
# A voxel that reached zero would stay there.
f_least = 1e-10 * f
least = 1e-6 * mean(g)",
        step: "\
# g, n, forward and back are the subset's.
s = back(1)
ratio = g / maximum(forward(f) + n, least)
correction = where(s > 0, back(ratio) / s, 1)
f = maximum(f * correction, f_least)",
    },
    Template {
        name: "map-em",
        title: "MAP-EM (De Pierro)",
        twin: Some("de-pierro"),
        subsets: 1,
        penalty: Some("quadratic"),
        setup: "\
f_least = 1e-10 * f
least = 1e-6 * mean(g)",
        step: "\
s = back(1) / share
ratio = g / maximum(forward(f) + n, least)
e = f * back(ratio) / share
# Each voxel solves d x**2 + b x - e = 0.
d = curv_R(f)
b = s + grad_R(f) - d * f
root = sqrt(b**2 + 4 * d * e)
x = where(b > 0, 2 * e / (root + b), (root - b) / (2 * d))
f = maximum(where(s > 0, x, f), f_least)",
    },
    Template {
        name: "sps",
        title: "SPS",
        twin: Some("sps"),
        subsets: 1,
        penalty: Some("quadratic"),
        setup: "\
a = forward(1)
# The optimal curvature needs some background.
r = maximum(n, 1e-3 * mean(g))",
        step: "\
l = forward(f)
x = l / r
# The least curvature that stays above the likelihood.
# Its series takes over where the formula cancels.
exact = 2 * (log1p(x) - x / (1 + x)) / x**2
series = 1 - 4 / 3 * x + 1.5 * x**2
c = g / r**2 * where(x < 0.02, series, exact)
gradient = back(1 - g / (l + r)) / share + grad_R(f)
d = back(c * a) / share + curv_R(f)
f = maximum(f - gradient / d, 0)",
    },
    Template {
        name: "gradient-descent",
        title: "Gradient descent with backtracking",
        twin: None,
        subsets: 1,
        penalty: Some("quadratic"),
        setup: "\
least = 1e-6 * mean(g)
t = max(f) / max(back(1))  # the step length
value = objective(f)",
        step: "\
ratio = g / maximum(forward(f) + n, least)
gradient = back(1 - ratio) / share + grad_R(f)
t = 2 * t
for attempt in range(30):
    x = maximum(f - t * gradient, 0)
    trial = objective(x)
    # Armijo's test of a sufficient decrease
    if trial <= value + 1e-4 * dot(gradient, x - f):
        f = x
        value = trial
        break
    t = t / 2",
    },
    Template {
        name: "nesterov",
        title: "SQS with Nesterov's momentum",
        twin: Some("sqs"),
        subsets: 1,
        penalty: Some("quadratic"),
        setup: "\
momentum = 1
a = forward(1)
least = 1e-6 * mean(g)
# The curvature of empty bins would outweigh all others.
trusted = where(g < 0.01 * mean(g), 0.01 * mean(g), 0)
z = f  # the point ahead of f
t = 1",
        step: "\
expected = maximum(forward(z) + n, least)
gradient = back(1 - g / expected) / share + grad_R(z)
c = 1 / maximum(expected, trusted)
d = back(c * a) / share + curv_R(z)
x = maximum(z - gradient / d, 0)
t_next = (1 + sqrt(1 + 4 * t**2)) / 2
z = maximum(x + momentum * (t - 1) / t_next * (x - f), 0)
f = x
t = t_next",
    },
    Template {
        name: "nusqs",
        title: "NUSQS",
        twin: Some("nusqs"),
        subsets: 1,
        penalty: Some("quadratic"),
        setup: "\
smoothing_mm = 2 * voxel_mm
step_floor = 0.05
least = 1e-6 * mean(g)
# The curvature of empty bins would outweigh all others.
trusted = where(g < 0.01 * mean(g), 0.01 * mean(g), 0)
u = fov  # the step map",
        step: "\
expected = maximum(forward(f) + n, least)
gradient = back(1 - g / expected) / share + grad_R(f)
c = 1 / maximum(expected, trusted)
d = back(c * forward(u)) / share / u + curv_R(f)
x = maximum(f - gradient / d, 0)
# Voxels that still move get longer steps.
change = fov * blur(abs(x - f), smoothing_mm)
u = fov * maximum(change * sum(fov) / sum(change), step_floor)
f = x",
    },
    Template {
        name: "kernel-em",
        title: "Kernel EM",
        twin: None,
        subsets: 1,
        penalty: None,
        setup: "\
# The image is K alpha, for a Gaussian kernel K.
fwhm_mm = 2 * voxel_mm
alpha = f
f = blur(alpha, fwhm_mm)",
        step: "\
s = blur(back(1), fwhm_mm)
ratio = g / (forward(f) + n)
alpha = alpha / s * blur(back(ratio), fwhm_mm)
f = blur(alpha, fwhm_mm)",
    },
    Template {
        name: "pdhg",
        title: "PDHG with total variation",
        twin: None,
        subsets: 1,
        penalty: Some("tv"),
        setup: "\
# Chambolle and Pock's method, with diagonal steps.
# It takes one subset, and beta from the run's penalty.
balance = 0.1 / max(f)  # of dual against primal steps
a = forward(1)
sigma = where(a > 0, balance / a, 0)
s = back(1)
w = 0.2 * max(s)  # the weight of grad against A
sigma_tv = balance * w / (8 + 4 * (voxel_mm / slice_mm)**2)
tau = 0.99 / (balance * (s + w))
y = 0  # the dual of the data
p = 0  # the dual of the total variation
z = f",
        step: "\
v = y + sigma * (forward(z) + n)
y = (1 + v - sqrt((v - 1)**2 + 4 * sigma * g)) / 2
p = p + sigma_tv * grad(z)
p = p * beta / maximum(magnitude(p), beta)
f_old = f
f = maximum(f - tau * (back(y) + grad_T(p)), 0)
z = 2 * f - f_old",
    },
];
