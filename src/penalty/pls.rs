//! Parallel level sets: thesis (2.17), with the weights κ² of (4.19).

use super::{Context, Curvature, Kind, Penalty};
use crate::geometry::Difference;
use crate::numeric::{dot, elementwise, larger, peak};
use crate::settings::{POSITIVE, Setting};

pub const EPSILON: Setting =
    Setting::number("epsilon", "ε", POSITIVE, "Gradients below this activity are smoothed quadratically.");

pub const KIND: Kind = Kind {
    name: "pls",
    title: "Parallel level sets",
    summary: "Total variation that leaves an edge alone where the anatomy has the same one.",
    formula: &[
        r"R = \sum_j \sqrt{\varepsilon^2 + \|\nabla f\|_j^2 - \langle \nabla f, \xi \rangle_j^2}",
        r"\xi = \nabla z \big/ \sqrt{\|\nabla z\|^2 + \eta^2}",
    ],
    reference: "Ehrhardt et al. (2016), PET reconstruction with an anatomical MRI prior using parallel level sets",
    settings: &[
        EPSILON,
        Setting::number("eta", "η", POSITIVE, "Anatomical gradients below this are not edges."),
    ],
    linear: true,
    majorised: true,
    needs_anatomy: true,
    default_strength: crate::fitted::PLS_STRENGTH,
    build: |context| Box::new(ParallelLevelSets::guided(context)),
};

pub struct ParallelLevelSets {
    difference: Difference,
    epsilon: f32,
    /// κ².
    weights: Vec<f32>,
    /// The direction of the anatomy's gradient, shortened where that is below η.
    xi: Vec<f32>,
    /// 1/√(‖∇z‖² + η²).
    inverse_norms: Vec<f32>,
}

/// The penalty's parts at one image.
struct Terms {
    /// ⟨∇f, ξ⟩.
    along: Vec<f32>,
    /// q = ∇f − ⟨∇f, ξ⟩ξ.
    across: Vec<f32>,
    /// Thesis (4.2): φ = √(ε² + ‖∇f‖² − ⟨∇f, ξ⟩²).
    phi: Vec<f32>,
}

impl ParallelLevelSets {
    /// With ξ = 0 it is smoothed total variation.
    pub(super) fn unguided(context: Context) -> Self {
        let (difference, voxels) = (Difference::new(context.grid), context.grid.len());
        Self {
            epsilon: context.settings.number_or("epsilon", || 0.02 * context.typical) as f32,
            weights: context.kappa.map_or(vec![1.0; voxels], |kappa| kappa.iter().map(|k| k * k).collect()),
            xi: difference.zero_field(),
            inverse_norms: vec![0.0; voxels],
            difference,
        }
    }

    fn guided(context: Context) -> Self {
        let plain = Self::unguided(context);
        let mut xi = plain.difference.apply(context.anatomy.unwrap_or_default());
        let lengths = plain.difference.lengths(&xi);
        let eta =
            context.settings.number_or("eta", || (0.01 * f64::from(peak(&lengths))).max(POSITIVE[0])) as f32;
        let inverse_norms: Vec<f32> =
            lengths.iter().map(|length| (length * length + eta * eta).sqrt().recip()).collect();
        plain.difference.rescale(&mut xi, &inverse_norms);
        Self { xi, inverse_norms, ..plain }
    }

    fn terms(&self, image: &[f32]) -> Terms {
        let differences = self.difference.apply(image);
        let along = self.difference.inner(&differences, &self.xi);
        let mut across = self.xi.clone();
        self.difference.rescale(&mut across, &along);
        elementwise!((across in &mut across, &difference in &differences) *across = difference - *across);
        let mut phi = self.difference.inner(&differences, &across);
        phi.iter_mut().for_each(|root| *root = (self.epsilon * self.epsilon + larger(*root, 0.0)).sqrt());
        Terms { along, across, phi }
    }

    /// κ²/φ: how strongly each voxel is smoothed.
    fn diffusivity(&self, terms: &Terms) -> Vec<f32> {
        self.weights.iter().zip(&terms.phi).map(|(weight, root)| weight / root).collect()
    }

    fn add_separable(&self, diffusivity: &[f32], beta: f32, curvature: &mut [f32]) {
        for axis in self.difference.axes() {
            let weight = 2.0 * beta * axis.scale * axis.scale;
            for here in axis.stretches(curvature.len()) {
                for ends in [axis.next(&here), here.clone()] {
                    curvature[ends]
                        .iter_mut()
                        .zip(&diffusivity[here.clone()])
                        .for_each(|(sum, own)| *sum += weight * own);
                }
            }
        }
    }

    /// A voxel's term has the Hessian (κ²/φ)(I − ξξᵀ − qqᵀ/φ²) with respect to its ∇f.
    fn add_diagonal(&self, terms: &Terms, diffusivity: &[f32], beta: f32, curvature: &mut [f32]) {
        let voxels = curvature.len();
        let form = |voxel: usize, [square, edge, across]: [f32; 3]| {
            let across = across / terms.phi[voxel];
            beta * diffusivity[voxel] * larger(square - edge * edge - across * across, 0.0)
        };
        // A voxel enters its own ∇f along every axis at once, and each earlier neighbour's along one.
        let mut own = vec![[0.0; 3]; voxels];
        for (component, axis) in self.difference.axes().iter().enumerate() {
            for voxel in axis.stretches(voxels).flatten() {
                let entry = component * voxels + voxel;
                let products =
                    [axis.scale, self.xi[entry], terms.across[entry]].map(|value| axis.scale * value);
                curvature[voxel + axis.stride] += form(voxel, products);
                own[voxel] = [0, 1, 2].map(|i| own[voxel][i] + products[i]);
            }
        }
        curvature
            .iter_mut()
            .zip(own)
            .enumerate()
            .for_each(|(voxel, (sum, products))| *sum += form(voxel, products));
    }
}

impl Penalty for ParallelLevelSets {
    fn add_gradient(&self, image: &[f32], beta: f32, gradient: &mut [f32]) -> f64 {
        let mut terms = self.terms(image);
        let diffusivity = self.diffusivity(&terms);
        // ∇R = ∇ᵀ(κ²q/φ)
        self.difference.rescale(&mut terms.across, &diffusivity);
        self.difference.add_transpose(&terms.across, beta, gradient);
        f64::from(beta) * dot(&self.weights, &terms.phi)
    }

    fn add_curvature(&self, image: &[f32], kind: Curvature, beta: f32, curvature: &mut [f32]) {
        let terms = self.terms(image);
        let diffusivity = self.diffusivity(&terms);
        match kind {
            Curvature::Separable => self.add_separable(&diffusivity, beta, curvature),
            Curvature::Diagonal => self.add_diagonal(&terms, &diffusivity, beta, curvature),
        }
    }

    fn add_anatomy_gradient(&self, image: &[f32], beta: f32, gradient: &mut [f32]) {
        let mut terms = self.terms(image);
        // ∂R/∂z = −∇ᵀ(κ²⟨∇f, ξ⟩q/(φ√(‖∇z‖² + η²)))
        let mut factors = self.diffusivity(&terms);
        elementwise!((factor in &mut factors, &along in &terms.along, &scale in &self.inverse_norms) *factor *= along * scale);
        self.difference.rescale(&mut terms.across, &factors);
        self.difference.add_transpose(&terms.across, -beta, gradient);
    }
}
