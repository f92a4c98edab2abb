//! Interfile images. Their axes are the gantry's.
//!
//! STIR's projectors put the middle of an image whose z offset is 0 at the middle of the scanner.
//! So z = 0 lies half the image's length from there.

use std::array::from_fn;

use super::header::{Header, Keys, key, own_key};
use super::position;
use crate::formats::codec::binary::little_endian;
use crate::formats::codec::refusal::{Parsed, excerpt};
use crate::formats::{Dataset, Frame, Layout, Placement, Vector};
use crate::geometry::PatientPosition;

/// Our own key: the patient coordinates, as {x, y, z}, of the point where all three offsets are 0.
const PATIENT_ORIGIN: &str = "patient origin (mm)";
/// Headers hold few digits. Positions this near, in voxels, are the same.
const SAME_PLACE: f64 = 1e-3;

/// Everything but the values. The number of data `sets` grows if the header counts more images than they hold.
pub fn describe(header: &Header, sets: &mut usize) -> Parsed<Dataset> {
    let shape = vec![slices(header, sets)?, header.size(2)?, header.size(1)?];
    let mut dataset = Dataset::bare("Interfile", shape, Vec::new());
    let (shape, warnings) = (&dataset.shape, &mut dataset.warnings);
    for (number, name) in [(1, "x"), (2, "y"), (3, "z")] {
        let label = header.text(&format!("matrix axis label [{number}]"));
        if let Some(label) = label.filter(|label| !label.eq_ignore_ascii_case(name)) {
            warnings
                .push(format!("Axis {number} is labelled \"{}\", but is read as {name}.", excerpt(label)));
        }
    }
    let position = position::parse(header, warnings);
    dataset.patient_position = Some(position);
    let Some(voxel_mm) = voxel_mm(header, shape[0], warnings)? else { return Ok(dataset) };
    let mut placement = Placement::centred(shape, voxel_mm, Frame::Scanner);
    let half_mm = placement.origin_mm.map(|mm| -mm);
    for (axis, origin_mm) in placement.origin_mm.iter_mut().enumerate() {
        let before_axis = if axis == 0 { 0 } else { shape[axis] / 2 };
        let given = header.number(&format!("first pixel offset (mm) [{}]", 3 - axis))?;
        *origin_mm = given.unwrap_or(-(before_axis as f64) * voxel_mm[axis]);
    }
    match header.numbers(&own_key(PATIENT_ORIGIN))?.as_deref() {
        None => dataset.scanner_centre_mm = Some(scanner_centre_mm(&placement, half_mm, warnings)),
        Some(&[x, y, z]) => {
            placement =
                Placement { frame: Frame::Patient, ..placement.mirrored(position.signs()).moved([z, y, x]) };
            dataset.patient_position = None;
        }
        Some(_) => return Err(header.wrong(&own_key(PATIENT_ORIGIN), "a list of three numbers")),
    }
    if !placement.is_sound() {
        return Err(header.wrong("scaling factor (mm/pixel) [1]", "a voxel's size in mm, like the other two"));
    }
    dataset.layout = Layout::Image(placement);
    Ok(dataset)
}

/// The 1993 standard counts slices apart from the matrix.
fn slices(header: &Header, sets: &mut usize) -> Parsed<usize> {
    const IN_GROUP: &str = "number of images this frame group";
    if let Some(key) = [IN_GROUP, "matrix size [1]", "matrix size [2]"].iter().find(|key| header.varies(key))
    {
        return Err(format!("Its images differ in \"{key}\". Save each size in a file of its own.").into());
    }
    let total = header.count("total number of images")?;
    let shared = total.filter(|total| total.is_multiple_of(*sets)).map(|total| total / *sets);
    let slices = match header.text("matrix size [3]") {
        Some(_) => header.size(3)?,
        None => {
            header.count("number of slices")?.or(header.count(IN_GROUP)?).or(shared).or(total).unwrap_or(1)
        }
    };
    let volumes = total.filter(|total| total.is_multiple_of(slices)).map_or(1, |total| total / slices);
    *sets = volumes.max(header.count("matrix size [4]")?.unwrap_or(1)).max(*sets);
    Ok(slices)
}

fn voxel_mm(header: &Header, slices: usize, warnings: &mut Vec<String>) -> Parsed<Option<Vector>> {
    let mut size_mm = |axis: usize| -> Parsed<Option<f64>> {
        let key = format!("scaling factor (mm/pixel) [{axis}]");
        if header.number(&key)?.is_some_and(|mm| mm < 0.0) {
            warnings
                .push(format!("\"{key}\" is negative, and is not applied. Give \"voxel_mm\" and \"flip\"."));
        }
        header.positive(&key)
    };
    let (Some(x_mm), Some(y_mm), z_mm) = (size_mm(1)?, size_mm(2)?, size_mm(3)?) else { return Ok(None) };
    let mut doubts = Vec::new();
    let spacing_mm = slice_spacing_mm(header, x_mm, &mut doubts)?;
    warnings.extend(doubts.into_iter().filter(|_| z_mm.is_none() && slices > 1));
    Ok(Some([z_mm.unwrap_or(spacing_mm), y_mm, x_mm]))
}

/// The standard measures slices in pixels, but files for Analyze and GATE hold mm under the same key.
fn slice_spacing_mm(header: &Header, pixel_mm: f64, warnings: &mut Vec<String>) -> Parsed<f64> {
    const THICKNESS: &str = "slice thickness (pixels)";
    let thickness = header.positive(THICKNESS)?;
    // STIR's .ahv headers keep the value in pixels in a comment.
    let commented = header.positive(&format!(";{THICKNESS}")).ok().flatten();
    let is_stirs =
        |pixels: &f64| thickness.is_some_and(|mm| (pixels * pixel_mm - mm).abs() < SAME_PLACE * mm);
    if let Some(pixels) =
        header.positive("centre-centre slice separation (pixels)")?.or(commented.filter(is_stirs))
    {
        return Ok(pixels * pixel_mm);
    }
    let Some(thickness) = thickness else {
        warnings.push(format!("It gives no slice spacing, so the pixels' {pixel_mm} mm is assumed."));
        return Ok(pixel_mm);
    };
    let (standard, in_mm) = (thickness * pixel_mm, thickness);
    let (taken, other) = if thickness == pixel_mm { (in_mm, standard) } else { (standard, in_mm) };
    if taken != other {
        warnings.push(format!(
            "Writers give \"{THICKNESS}\" in pixels or in mm. The slices are taken to be {} mm apart. \
             If they are {} mm apart, give \"voxel_mm\".",
            taken as f32, other as f32
        ));
    }
    Ok(taken)
}

/// Where the middle of the scanner lies. `half_mm` runs from the first voxel to the image's middle.
fn scanner_centre_mm(placement: &Placement, half_mm: Vector, warnings: &mut Vec<String>) -> Vector {
    let ([z, y, x], slice_mm) = (placement.origin_mm, placement.voxel_mm()[0]);
    let mut centre_mm = [half_mm[0], 0.0, 0.0];
    if [y, x] == [0.0; 2] && half_mm[1] > 0.0 && half_mm[2] > 0.0 {
        centre_mm = half_mm;
        let cause = "Its x and y offsets are 0, which would put its corner on the scanner's axis.";
        warnings
            .push(format!("{cause} Some writers mean the middle, so beside data it is centred on the axis."));
    }
    let middle_in_slices = (z + half_mm[0]) / slice_mm;
    if half_mm[0] > 0.0 && [0.0, -0.5].iter().any(|at| (middle_in_slices - at).abs() < SAME_PLACE) {
        centre_mm[0] = 0.0;
        let cause =
            "Its z offset is minus half its length, so it is taken to count from the scanner's middle.";
        warnings.push(format!(
            "{cause} STIR would move the image by that much: to do the same, give \"shift_mm\"."
        ));
    }
    centre_mm
}

/// The header's own keys, and the data file.
pub fn write(
    dataset: &Dataset,
    shape: &[usize],
    placement: &Placement,
    warnings: &mut Vec<String>,
) -> (Keys, Vec<u8>) {
    if !placement.is_upright() {
        warnings.push("Interfile cannot record that the image is oblique. NIfTI can.".into());
    }
    let voxel_mm = placement.voxel_mm();
    let mut offset_mm = Placement::centred(shape, voxel_mm, Frame::Scanner).origin_mm;
    let half_length_mm = -std::mem::take(&mut offset_mm[0]);
    let mut keys = vec![key("!PET data type", "Image"), key("process status", "Reconstructed")];
    let mut slices: Vec<&[f32]> = dataset.values.chunks(shape[1] * shape[2]).collect();
    let in_patient_axes = dataset.patient_position == Some(PatientPosition::Lps);
    if let Some(centre_mm) = dataset.scanner_centre_mm.filter(|_| placement.frame == Frame::Scanner) {
        offset_mm = from_fn(|axis| placement.origin_mm[axis] - centre_mm[axis]);
        offset_mm[0] += half_length_mm;
        keys.extend(position::keys(dataset.patient_position));
        if in_patient_axes && shape[0] > 1 {
            let cause = "The slices run towards the head, in step with this scan's sinograms.";
            warnings.push(format!(
                "{cause} STIR will take them to run towards the feet. NIfTI keeps the orientation."
            ));
        }
    } else if in_patient_axes || placement.frame == Frame::Patient {
        // Patient coordinates do not say where the scanner's axis was, so they cannot serve as offsets.
        slices.reverse();
        let [z, y, x] = from_fn(|axis| placement.origin_mm[axis] - offset_mm[axis]);
        keys.extend(position::keys(Some(PatientPosition::Hfs)));
        keys.push(key(own_key(PATIENT_ORIGIN), format!("{{{x}, {y}, {}}}", z + 2.0 * half_length_mm)));
        let done = "The image was laid head first and supine in the middle of the scanner.";
        warnings.push(format!("{done} Its patient coordinates are in a comment that only petlab reads."));
    } else {
        keys.extend(position::keys(dataset.patient_position));
    }
    keys.push(key("number of dimensions", 3));
    for (number, label, axis) in [(1, "x", 2), (2, "y", 1), (3, "z", 0)] {
        keys.extend([
            key(format!("matrix axis label [{number}]"), label),
            key(format!("!matrix size [{number}]"), shape[axis]),
            key(format!("scaling factor (mm/pixel) [{number}]"), voxel_mm[axis]),
            key(format!("first pixel offset (mm) [{number}]"), (offset_mm[axis] * 1e9).round() / 1e9 + 0.0),
        ]);
    }
    let is_shifted =
        |axis: usize| (offset_mm[axis] / voxel_mm[axis] + (shape[axis] / 2) as f64).abs() > SAME_PLACE;
    if is_shifted(1) || is_shifted(2) {
        let cause = "STIR's ray-tracing projector will refuse it, since its middle voxel is not on the scanner's axis.";
        warnings.push(format!(
            "{cause} Use a grid with odd sides, or resample it with petlab convert --odd-grid."
        ));
    }
    (keys, slices.into_iter().flat_map(little_endian).collect())
}
