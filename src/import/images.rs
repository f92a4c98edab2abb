//! A phantom's files. The first of them with a position is centred, and the others keep their
//! place beside it. Each is turned from its own axes to the grid's.

use std::array::from_fn;

use super::resample::Volume;
use super::units::{self, AIR_HU};
use crate::error::check_range;
use crate::formats::{
    AttenuationUnit, Dataset, FileOptions, FileRef, Frame, Layout, Placement, Source, Vector, shape_text,
};
use crate::geometry::PatientPosition::{self, Lps, Unknown};
use crate::geometry::{Grid, GridSpec};
use crate::{Error, Result, edition, limits};

/// A suggested grid is coarsened until it has no more voxels across than this.
const USUAL_SIDE: usize = 256;
/// The share of the activity that may lie outside the field of view without a warning.
const NEGLIGIBLE: f64 = 1e-3;

#[derive(Clone)]
struct Image {
    options: FileOptions,
    dataset: Dataset,
    /// The value beyond its edges.
    outside: f32,
    shift_mm: Vector,
}

pub struct Images {
    activity: Option<Image>,
    attenuation: Option<Image>,
    anatomy: Option<Image>,
    in_scanner: bool,
}

#[derive(Debug, Default)]
pub struct PlacedImages {
    pub activity: Option<Vec<f32>>,
    pub attenuation: Option<Vec<f32>>,
    pub anatomy: Option<Vec<f32>>,
    pub warnings: Vec<String>,
}

impl Image {
    fn load(source: &dyn Source, file: Option<&FileRef>) -> Result<Option<Self>> {
        let Some(file) = file else { return Ok(None) };
        edition::require_full()?;
        let options = file.options();
        let dataset = Dataset::clone(&*source.dataset(file)?).into_image(&options)?;
        super::check_magnitude(&options.file, &dataset.values)?;
        let shift_mm = match options.shift_mm.as_deref() {
            None => [0.0; 3],
            Some(&[y, x]) => [0.0, y, x],
            Some(&[z, y, x]) => [z, y, x],
            Some(_) => {
                return Err(Error::new(&options.file, "Write its \"shift_mm\" as [y, x] or [z, y, x]."));
            }
        };
        for mm in shift_mm {
            check_range(&format!("{}: shift_mm", options.file), mm, limits::POSITION_MM)?;
        }
        Ok(Some(Self { options, dataset, outside: 0.0, shift_mm }))
    }

    fn shape(&self) -> [usize; 3] {
        from_fn(|axis| self.dataset.shape[axis])
    }

    fn placement(&self) -> Option<Placement> {
        let Layout::Image(placement) = self.dataset.layout else { return None };
        let frame = if self.options.centred == Some(true) { Frame::Unknown } else { placement.frame };
        Some(Placement { frame, ..placement })
    }

    fn is_ct(&self) -> bool {
        self.options
            .unit
            .map_or_else(|| units::is_ct(&self.dataset), |unit| unit == AttenuationUnit::Hounsfield)
    }

    /// A picture has no size of its own, whatever its shape.
    fn is_picture(&self) -> bool {
        matches!(self.dataset.format.as_str(), "PNG" | "JPEG")
    }

    /// The index that goes to the grid's centre. A 2-D grid takes a whole slice, not a blend of two.
    fn middle(&self, three_d: bool) -> Vector {
        let [slice, row, column] = self.shape().map(|side| (side - 1) as f64 / 2.0);
        [if three_d { slice } else { slice.ceil() }, row, column]
    }

    fn says(&self, text: &str) -> String {
        format!("{}: {text}", self.options.file)
    }

    /// An image without a voxel size covers the grid, if it has the grid's proportions.
    fn fit(&self, grid: &Grid, warnings: &mut Vec<String>) -> Result<Placement> {
        let shape = self.shape();
        let mut voxel_mm =
            from_fn(|axis| grid.voxel_mm[axis] * (grid.shape[axis] as f64 / shape[axis] as f64));
        let in_proportion = shape[1] as u64 * grid.shape[2] as u64 == shape[2] as u64 * grid.shape[1] as u64;
        let slices_agree = shape[0] == grid.shape[0] || shape[0] == 1 || !grid.is_3d();
        if self.is_picture() && !in_proportion {
            voxel_mm = [voxel_mm[1].min(voxel_mm[2]); 3];
        } else if !in_proportion || !slices_agree {
            let (own, grid) = (shape_text(&shape), shape_text(&grid.shape));
            let mend = "Give its \"voxel_mm\", or a grid of its shape.";
            let problem =
                format!("Its shape ({own}) is not the grid's ({grid}), and it has no voxel size. {mend}");
            return Err(Error::new(&self.options.file, problem));
        }
        if shape[1..] != grid.shape[1..] {
            let mm = voxel_mm[2];
            warnings.push(
                self.says(&format!("It has no voxel size, so it fills the grid, at {mm:.3} mm a voxel.")),
            );
        }
        Ok(Placement::centred(&shape, voxel_mm, Frame::Unknown))
    }
}

impl Images {
    pub fn load(
        source: &dyn Source,
        activity: Option<&FileRef>,
        attenuation: Option<&FileRef>,
        anatomy: Option<&FileRef>,
    ) -> Result<Self> {
        let mut activity = Image::load(source, activity)?;
        let mut attenuation = Image::load(source, attenuation)?;
        let mut anatomy = Image::load(source, anatomy)?;
        if anatomy.is_none() {
            anatomy = attenuation.as_ref().filter(|image| image.is_ct()).cloned();
        }
        activity.iter_mut().for_each(|image| image.dataset.zero_negatives());
        attenuation
            .iter_mut()
            .for_each(|image| units::to_attenuation(&mut image.dataset, image.options.unit));
        for ct in anatomy.iter_mut().filter(|image| image.is_ct()) {
            // Scanners pad the corners with values far below air.
            ct.dataset.values.iter_mut().for_each(|value| *value = value.max(AIR_HU));
            ct.outside = AIR_HU;
        }
        Ok(Self { activity, attenuation, anatomy, in_scanner: false })
    }

    /// How the patient lies on the grid. What the scanner or its data state comes first. Beside data,
    /// only an image in gantry axes can add to that.
    pub fn patient_position(&self, given: Option<PatientPosition>) -> Option<PatientPosition> {
        let mut own = self.all().filter_map(|image| image.dataset.patient_position);
        match given {
            Some(Unknown) => own.find(|position| position.is_stated()).or(given),
            Some(_) => given,
            None => own.find(|&position| !self.in_scanner || position != Lps),
        }
    }

    /// The positions that an image is turned from and to, unless its axes are the grid's already.
    fn turn(&self, image: &Image, to: Option<PatientPosition>) -> Option<[PatientPosition; 2]> {
        let (from, to) = (image.dataset.patient_position?, to?);
        let in_gantry = matches!(image.dataset.layout, Layout::Image(own) if own.frame == Frame::Scanner);
        let stays = match from {
            Unknown => self.in_scanner || to != Lps,
            Lps => self.in_scanner && in_gantry,
            _ => to == Unknown,
        };
        (from != to && !stays).then_some([from, to])
    }

    /// Keeps images where their headers put them in the scanner, as given data needs.
    pub fn beside_data(self) -> Self {
        Self { in_scanner: true, ..self }
    }

    pub fn activity_dataset(&self) -> Option<&Dataset> {
        self.activity.as_ref().map(|image| &image.dataset)
    }

    fn all(&self) -> impl Iterator<Item = &Image> {
        [&self.activity, &self.attenuation, &self.anatomy].into_iter().flatten()
    }

    /// The first image's own voxels, with a margin if its corners hold anything. Given data choose
    /// the grid themselves, unless an array can only lie on it.
    pub fn suggested_grid(&self) -> GridSpec {
        let Some(image) = self.all().next() else { return GridSpec::default() };
        edition::assert_full();
        let first = usize::from(image.shape()[0] == 1);
        let mut shape = image.shape();
        let Some((model, placement)) = self.own_or_twin(image) else {
            if image.is_picture() {
                shape[1..].fill(image.shape()[1].max(image.shape()[2]).clamp(2, USUAL_SIDE));
            }
            return GridSpec { shape: Some(shape[first..].to_vec()), voxel_mm: None };
        };
        if self.in_scanner {
            return GridSpec::default();
        }
        let mut voxel_mm = placement.voxel_mm();
        let volume = self.volume(image, (model, placement), true, None);
        let radius_mm = holding_radius_mm(&volume, image.outside);
        let sides = [1, 2].map(|axis| {
            let lacking = (radius_mm / voxel_mm[axis] - shape[axis] as f64 / 2.0).clamp(0.0, 1e6);
            shape[axis] + 2 * lacking.ceil() as usize
        });
        let coarsening = sides[0].max(sides[1]).div_ceil(USUAL_SIDE);
        for (axis, side) in [1, 2].into_iter().zip(sides) {
            (shape[axis], voxel_mm[axis]) =
                (side.div_ceil(coarsening).max(2), voxel_mm[axis] * coarsening as f64);
        }
        GridSpec { shape: Some(shape[first..].to_vec()), voxel_mm: Some(voxel_mm[first..].to_vec()) }
    }

    /// An array without a voxel size lies on an image of its shape that has one.
    fn own_or_twin<'a>(&'a self, image: &'a Image) -> Option<(&'a Image, Placement)> {
        let twins = self.all().filter(|other| other.shape() == image.shape());
        [image].into_iter().chain(twins).find_map(|image| Some((image, image.placement()?)))
    }

    /// `image` in the grid's coordinates. It lies as `model` does: itself, or its twin.
    fn volume<'a>(
        &self,
        image: &'a Image,
        (model, placement): (&Image, Placement),
        three_d: bool,
        position: Option<PatientPosition>,
    ) -> Volume<'a> {
        let same_frame = |other: &Image| {
            let theirs = other.placement().filter(|theirs| theirs.frame == placement.frame)?;
            (theirs.frame != Frame::Unknown).then(|| theirs.position_mm(other.middle(three_d)))
        };
        let own_middle = placement.position_mm(image.middle(three_d));
        let mut centre = self.all().find_map(same_frame).unwrap_or(own_middle);
        if self.in_scanner && placement.frame == Frame::Scanner {
            let [z, y, x] = model.dataset.scanner_centre_mm.unwrap_or([centre[0], 0.0, 0.0]);
            centre = [if three_d { z } else { centre[0] }, y, x];
        }
        let signs = self.turn(model, position).map_or([1.0; 3], |[from, to]| from.signs_to(to));
        let placement = placement.moved(centre.map(|mm| -mm)).mirrored(signs).moved(image.shift_mm);
        Volume { values: &image.dataset.values, shape: image.shape(), placement }
    }

    /// `position` is the grid's: see [`Self::patient_position`].
    pub fn place(&self, grid: &Grid, position: Option<PatientPosition>) -> Result<PlacedImages> {
        if self.all().next().is_none() {
            return Ok(PlacedImages::default());
        }
        edition::require_full()?;
        let mut warnings = self.warnings(grid, position);
        let mut place = |image: &Option<Image>, is_activity: bool| -> Result<Option<Vec<f32>>> {
            let Some(image) = image else { return Ok(None) };
            let on_grid = image.placement().is_none() && image.shape() == grid.shape;
            let lie = match self.own_or_twin(image).filter(|_| !on_grid) {
                Some(lie) => lie,
                None => (image, image.fit(grid, &mut warnings)?),
            };
            let volume = self.volume(image, lie, grid.is_3d(), position);
            let values = volume.resample(grid, image.outside);
            let is_blank = |values: &[f32]| values.iter().all(|&value| value == image.outside);
            if is_blank(&values) && !is_blank(volume.values) {
                let mend = "Choose another slice, or set its \"centred\" to true.";
                warnings.push(image.says(&format!("Nothing of it lies on the grid. {mend}")));
            }
            warnings.extend(
                is_activity.then(|| beyond_view(&volume, grid)).flatten().map(|text| image.says(&text)),
            );
            Ok(Some(values))
        };
        let activity = place(&self.activity, true)?;
        let (attenuation, anatomy) = (place(&self.attenuation, false)?, place(&self.anatomy, false)?);
        Ok(PlacedImages { activity, attenuation, anatomy, warnings: super::distinct(warnings) })
    }

    fn warnings(&self, grid: &Grid, position: Option<PatientPosition>) -> Vec<String> {
        let own = self.all().flat_map(|image| image.dataset.warnings.iter().map(|text| image.says(text)));
        let mut warnings: Vec<String> = own.collect();
        for image in self.all() {
            let text = match self.turn(image, position) {
                Some([Unknown, _]) => {
                    "It does not say how the patient lay, so head first and supine is assumed. \
                     If that is wrong, give its \"patient_position\"."
                }
                Some([_, Unknown]) => {
                    "It was turned to the gantry's axes for a patient lying head first and supine, since nothing \
                     says how the patient lay. If that is wrong, set scanner.patient_position."
                }
                Some([from, to]) if from.is_stated() && to.is_stated() => {
                    "The patient lay another way in it than in the scan, so it was turned to match."
                }
                _ => continue,
            };
            warnings.push(image.says(text));
        }
        if let Some(image) = self.all().next().filter(|image| image.shape()[0] > 1 && !grid.is_3d()) {
            let shifted =
                self.own_or_twin(image).map(|lie| self.volume(image, lie, false, position).placement);
            let slice =
                shifted.filter(|_| image.shift_mm[0] != 0.0).map(|own| own.index_at([0.0; 3])[0].round());
            let (slice, slices) = (slice.unwrap_or(image.middle(false)[0]), image.shape()[0]);
            let mend = "Choose another with \"slice\", or give a 3-D grid.";
            warnings.push(image.says(&format!("Slice {slice} of its {slices} is used. {mend}")));
        }
        warnings
    }
}

/// The radius within which all but a negligible part of the image lies, to a tenth of a voxel.
fn holding_radius_mm(volume: &Volume, outside: f32) -> f64 {
    let step_mm = volume.placement.voxel_mm()[2] / 10.0;
    let mut rings = vec![0.0; 20 * (volume.shape[1] + volume.shape[2])];
    let last = rings.len() - 1;
    for (radius_mm, value) in volume.radii(f64::INFINITY) {
        rings[((radius_mm / step_mm) as usize).min(last)] += f64::from((value - outside).abs());
    }
    let mut spare = NEGLIGIBLE * rings.iter().sum::<f64>();
    let outermost = rings.iter().rposition(|ring| {
        spare -= ring;
        spare < 0.0
    });
    outermost.map_or(0.0, |ring| (ring + 1) as f64 * step_mm)
}

fn beyond_view(activity: &Volume, grid: &Grid) -> Option<String> {
    let slab_mm = if grid.is_3d() { grid.extent_mm(0) } else { activity.placement.voxel_mm()[0] };
    let (mut beyond, mut total) = (0.0, 0.0);
    for (radius_mm, value) in activity.radii(slab_mm / 2.0) {
        total += f64::from(value);
        beyond += if radius_mm > grid.field_radius_mm() { f64::from(value) } else { 0.0 };
    }
    (beyond > 2.0 * NEGLIGIBLE * total).then(|| {
        let (percent, width) = (100.0 * beyond / total, 2.0 * grid.field_radius_mm());
        format!("{percent:.1}% of the activity lies outside the field of view, a circle {width:.0} mm wide. Use a larger grid.")
    })
}
