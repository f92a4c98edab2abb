//! What every reader returns and every writer takes.

use ndarray::{ArrayViewD, Axis};
use serde::{Deserialize, Serialize};

use super::Placement;
use crate::geometry::ScannerSpec;

/// An array of scaled values in C order, with what its file says about it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Dataset {
    #[serde(skip)]
    pub values: Vec<f32>,
    pub shape: Vec<usize>,
    pub layout: Layout,
    /// The format's name, for people.
    pub format: String,
    /// As DICOM abbreviates it: PT, CT, MR.
    pub modality: Option<String>,
    pub unit: Option<String>,
    /// The length of the time series that this is a frame of.
    pub frames: Option<usize>,
    pub warnings: Vec<String>,
}

/// Where an array's values lie.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// The file does not say.
    #[default]
    Bare,
    /// The shape has three axes.
    Image(Placement),
    /// The shape is `[plane, view, radial, tof]`.
    Sinogram(Box<ScannerSpec>),
}

impl Dataset {
    pub fn bare(format: &str, shape: Vec<usize>, values: Vec<f32>) -> Self {
        Self { values, shape, format: format.into(), ..Self::default() }
    }

    pub fn view(&self) -> ArrayViewD<'_, f32> {
        ArrayViewD::from_shape(self.shape.as_slice(), &self.values).expect("a dataset fills its shape")
    }

    /// Makes axis `order[n]` the nth, and then reverses the axes `flipped`.
    pub fn reorder(&mut self, order: &[usize], flipped: &[usize]) {
        if order.is_sorted() && flipped.is_empty() {
            return;
        }
        let mut view = self.view().permuted_axes(order);
        flipped.iter().for_each(|&axis| view.invert_axis(Axis(axis)));
        (self.shape, self.values) = (view.shape().to_vec(), view.iter().copied().collect());
        if let Layout::Image(placement) = &mut self.layout {
            placement.reorder(order, flipped, &self.shape);
        }
    }

    /// Turns an image to the nearest of `[z, y, x]`: towards the head, the back and the left.
    pub fn turn_upright(&mut self) {
        if let Layout::Image(placement) = &self.layout {
            let (order, flipped) = placement.upright_order();
            self.reorder(&order, &flipped);
        }
    }

    /// Sets NaN and infinite values to 0, with a warning.
    pub fn zero_non_finite(&mut self) {
        let bad = self.values.iter_mut().filter(|value| !value.is_finite());
        let count = bad.map(|value| *value = 0.0).count();
        if count > 0 {
            self.warnings.push(format!("{count} NaN or infinite values were set to 0."));
        }
    }
}

/// A shape for a message, such as "128 × 128".
pub fn shape_text(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}
