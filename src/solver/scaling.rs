//! Thesis (3.7): the change of variables f̃ = Df between an image and what an optimiser works on.

pub struct Scaling {
    voxels: Vec<u32>,
    /// 1/D of each variable.
    inverse: Vec<f64>,
    len: usize,
}

impl Scaling {
    /// The variables are the voxels of the support. One whose D is zero cannot be scaled, and is held at zero.
    pub fn new(support: &[f32], scales: &[f32]) -> Self {
        let is_variable = |&voxel: &u32| support[voxel as usize] > 0.0 && scales[voxel as usize] > 0.0;
        let voxels: Vec<u32> = (0..support.len() as u32).filter(is_variable).collect();
        let inverse = voxels.iter().map(|&voxel| f64::from(scales[voxel as usize]).recip()).collect();
        Self { voxels, inverse, len: support.len() }
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, f64)> {
        self.voxels.iter().zip(&self.inverse).map(|(&voxel, &inverse)| (voxel as usize, inverse))
    }

    pub fn variables(&self, image: &[f32]) -> Vec<f64> {
        self.pairs().map(|(voxel, inverse)| f64::from(image[voxel]) / inverse).collect()
    }

    /// An image whose voxels are `value` of their variable's index and its 1/D.
    pub fn scatter(&self, value: impl Fn(usize, f64) -> f64) -> Vec<f32> {
        let mut image = vec![0.0; self.len];
        for (variable, (voxel, inverse)) in self.pairs().enumerate() {
            image[voxel] = value(variable, inverse) as f32;
        }
        image
    }

    pub fn image(&self, variables: &[f64]) -> Vec<f32> {
        self.scatter(|variable, inverse| variables[variable] * inverse)
    }

    /// D as an image.
    pub fn scales(&self) -> Vec<f32> {
        self.scatter(|_, inverse| inverse.recip())
    }

    /// Turns a function of an image, with its gradient, into one of the variables.
    pub fn function(
        &self,
        mut of_image: impl FnMut(&[f32]) -> (f64, Vec<f32>),
    ) -> impl FnMut(&[f64], &mut [f64]) -> f64 {
        // Thesis (3.8): Φ̃(f̃) = Φ(D⁻¹f̃), ∇Φ̃ = D⁻¹∇Φ
        move |variables, scaled_gradient| {
            let (value, gradient) = of_image(&self.image(variables));
            for (scaled, (voxel, inverse)) in scaled_gradient.iter_mut().zip(self.pairs()) {
                *scaled = f64::from(gradient[voxel]) * inverse;
            }
            value
        }
    }
}
