//! What a file holds, for people and programs.

use serde::Serialize;

use super::{Dataset, Frame, Layout};
use crate::geometry::{PatientPosition, ScannerSpec};

/// A description of a file. Lists of lengths have an entry for each axis of `shape`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Info {
    pub format: String,
    /// `image`, `sinogram`, or `array` where the file gives no geometry.
    pub kind: &'static str,
    pub shape: Vec<usize>,
    /// The names of the axes, where the file gives them.
    pub axes: Option<Vec<&'static str>>,
    pub voxel_mm: Option<Vec<f64>>,
    /// The centre of the first voxel as `[z, y, x]`: towards the head, the back and the left.
    pub origin_mm: Option<[f64; 3]>,
    /// How the patient lay, for an image along the gantry's axes. `LPS` marks the patient's own axes.
    pub patient_position: Option<PatientPosition>,
    pub scanner: Option<ScannerSpec>,
    pub modality: Option<String>,
    pub unit: Option<String>,
    /// For a DICOM PET in Bq/ml that states the weight and the dose.
    pub suv: Option<super::Suv>,
    /// The length of the time series that this is one frame of.
    pub frames: Option<usize>,
    pub min: f64,
    pub max: f64,
    pub sum: f64,
    /// In indices, weighted by the signed values. None if they sum to 0.
    pub centre_of_mass: Option<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl Info {
    pub(crate) fn of(dataset: &Dataset) -> Self {
        let shape = dataset.file_shape();
        let (kind, names, placement, scanner): (_, &[_], _, _) = match &dataset.layout {
            Layout::Bare => ("array", &[], None, None),
            Layout::Image(placement) => ("image", &["z", "y", "x"], Some(placement), None),
            Layout::Sinogram(scanner) => {
                ("sinogram", &["plane", "view", "radial", "tof"], None, Some(scanner))
            }
        };
        let first = usize::from(dataset.shape.first() == Some(&1));
        let values = || dataset.values.iter().map(|&value| f64::from(value));
        let sum = values().sum();
        let centre = |axis| moment(&shape, &dataset.values, axis) / sum;
        Self {
            format: dataset.format.clone(),
            kind,
            axes: (!names.is_empty()).then(|| names[first..][..shape.len()].to_vec()),
            voxel_mm: placement.map(|placement| placement.voxel_mm()[first..].to_vec()),
            origin_mm: placement
                .filter(|placement| placement.frame != Frame::Unknown)
                .map(|&placement| dataset.in_patient(placement).origin_mm),
            patient_position: dataset.patient_position.filter(|_| scanner.is_none()),
            scanner: scanner.map(|scanner| (**scanner).clone()),
            modality: dataset.modality.clone(),
            unit: dataset.unit.clone(),
            suv: dataset.suv.clone(),
            frames: dataset.frames,
            min: values().fold(f64::INFINITY, f64::min),
            max: values().fold(f64::NEG_INFINITY, f64::max),
            sum,
            centre_of_mass: (sum != 0.0).then(|| (0..shape.len()).map(centre).collect()),
            warnings: dataset.warnings.clone(),
            shape,
        }
    }
}

/// The sum of each value times its index along `axis`.
fn moment(shape: &[usize], values: &[f32], axis: usize) -> f64 {
    let runs = values.chunks(shape[axis + 1..].iter().product()).zip((0..shape[axis]).cycle());
    runs.map(|(run, index)| index as f64 * run.iter().map(|&value| f64::from(value)).sum::<f64>()).sum()
}
