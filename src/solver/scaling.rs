//! The change between an image and an optimiser's variables: its estimated voxels, times D.

pub struct Scaling {
    voxels: Vec<u32>,
    /// 1/D of each variable.
    inverse: Vec<f64>,
    len: usize,
}

impl Scaling {
    pub fn new(support: &[f32], scales: &[f32]) -> Self {
        let voxels: Vec<u32> =
            (0..support.len() as u32).filter(|&voxel| support[voxel as usize] > 0.0).collect();
        let inverse = voxels.iter().map(|&voxel| f64::from(scales[voxel as usize]).recip()).collect();
        Self { voxels, inverse, len: support.len() }
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, f64)> {
        self.voxels.iter().zip(&self.inverse).map(|(&voxel, &inverse)| (voxel as usize, inverse))
    }

    pub fn variables(&self, image: &[f32]) -> Vec<f64> {
        self.pairs().map(|(voxel, inverse)| f64::from(image[voxel]) / inverse).collect()
    }

    /// An image of `value` of each variable's index and 1/D.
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
        move |variables, slopes| {
            let (value, gradient) = of_image(&self.image(variables));
            for (slope, (voxel, inverse)) in slopes.iter_mut().zip(self.pairs()) {
                *slope = f64::from(gradient[voxel]) * inverse;
            }
            value
        }
    }
}
