//! Interfile images.

use super::header::Header;
use super::{Keys, key};
use crate::formats::codec::refusal::Parsed;
use crate::formats::{Dataset, Frame, Layout, Placement};

/// Everything but the values.
pub fn describe(header: &Header) -> Parsed<Dataset> {
    // The 1993 standard counts slices apart from the matrix, and measures them in pixels.
    let slices = match header.text("matrix size [3]") {
        Some(_) => header.size(3)?,
        None => header.count("number of slices")?.or(header.count("total number of images")?).unwrap_or(1),
    };
    let shape = vec![slices, header.size(2)?, header.size(1)?];
    let mut dataset = Dataset::bare("Interfile", shape, Vec::new());
    let size_mm = |axis: usize| header.positive(&format!("scaling factor (mm/pixel) [{axis}]"));
    let (Some(x_mm), Some(y_mm)) = (size_mm(1)?, size_mm(2)?) else { return Ok(dataset) };
    let separation = header.positive("centre-centre slice separation (pixels)")?;
    let in_pixels = separation.or(header.positive("slice thickness (pixels)")?).unwrap_or(1.0);
    let voxel_mm = [size_mm(3)?.unwrap_or(in_pixels * x_mm), y_mm, x_mm];
    let mut placement = Placement::centred(&dataset.shape, voxel_mm, Frame::Scanner);
    for (axis, origin_mm) in placement.origin_mm.iter_mut().enumerate() {
        let before_axis = if axis == 0 { 0 } else { dataset.shape[axis] / 2 };
        let given = header.number(&format!("first pixel offset (mm) [{}]", 3 - axis))?;
        *origin_mm = given.unwrap_or(-(before_axis as f64) * voxel_mm[axis]);
    }
    if !placement.is_sound() {
        return Err(header.wrong("scaling factor (mm/pixel) [1]", "a voxel's size in mm, like the other two"));
    }
    dataset.layout = Layout::Image(placement);
    Ok(dataset)
}

pub fn keys(shape: &[usize], placement: &Placement, warnings: &mut Vec<String>) -> Keys {
    if !placement.is_upright() {
        warnings.push("Interfile cannot record that the image is oblique. NIfTI can.".into());
    }
    let (voxel_mm, mut origin_mm) = (placement.voxel_mm(), placement.origin_mm);
    // We measure z from the scanner's middle, and STIR from its first plane.
    if placement.position_mm([(shape[0] as f64 - 1.0) / 2.0, 0.0, 0.0])[0].abs() < 1e-6 {
        origin_mm[0] = 0.0;
    }
    let mut keys = vec![
        key("!PET data type", "Image"),
        key("process status", "Reconstructed"),
        key("number of dimensions", 3),
    ];
    for (number, label, axis) in [(1, "x", 2), (2, "y", 1), (3, "z", 0)] {
        keys.extend([
            key(format!("matrix axis label [{number}]"), label),
            key(format!("!matrix size [{number}]"), shape[axis]),
            key(format!("scaling factor (mm/pixel) [{number}]"), voxel_mm[axis]),
            key(format!("first pixel offset (mm) [{number}]"), origin_mm[axis]),
        ]);
    }
    keys
}
