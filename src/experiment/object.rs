//! The phantom of a blueprint, rendered.

use std::sync::Arc;

use super::checked::CheckedExperiment;
use super::document::PhantomSpec;
use super::inputs::Inputs;
use crate::acquisition::Ct;
use crate::geometry::{Grid, PatientPosition};
use crate::numeric::{dot, peak, sum};
use crate::phantom::{Layers, Phantom, Preset, Region, Shape};
use crate::solver::Truth;
use crate::{Error, Result, limits};

/// The attenuation of water in 1/cm, which is 0 HU.
const WATER: f32 = 0.096;

pub struct Object<'a> {
    checked: &'a CheckedExperiment,
    spec: &'a PhantomSpec,
    /// The user's files on the grid.
    base: Option<Layers>,
    pub warnings: Vec<String>,
}

/// How the patient lies on the grid. `given` is what the scanner or its data state. A simulated preset is
/// drawn along the patient's own axes, and one slice of it may be any section.
pub fn patient_position(
    given: Option<PatientPosition>,
    preset: Option<&Preset>,
    inputs: &Inputs,
    grid: &Grid,
) -> Option<PatientPosition> {
    match preset.filter(|preset| preset.name != "blank" && inputs.measured.is_none()) {
        Some(_) => grid.is_3d().then_some(PatientPosition::Lps),
        None => inputs.images.patient_position(given),
    }
}

impl<'a> Object<'a> {
    pub fn new(checked: &'a CheckedExperiment, spec: &'a PhantomSpec) -> Result<Self> {
        let grid = &checked.geometry.grid;
        let placed = checked.inputs.images.place(grid, checked.geometry.scanner.patient_position)?;
        let mut warnings = placed.warnings;
        let base = (placed.activity.is_some() || placed.attenuation.is_some() || placed.anatomy.is_some())
            .then(|| {
                let attenuation = placed.attenuation.unwrap_or_else(|| vec![0.0; grid.len()]);
                let as_ct = || attenuation.iter().map(|mu| 1000.0 * (mu / WATER - 1.0)).collect();
                let anatomy = placed.anatomy.unwrap_or_else(as_ct);
                Layers {
                    activity: placed.activity.unwrap_or_else(|| vec![0.0; grid.len()]),
                    attenuation,
                    anatomy,
                }
            });
        let breath = spec.mismatch.as_ref().and_then(|mismatch| mismatch.breathing).unwrap_or(0.0);
        if breath > 0.0 && !checked.preset.is_some_and(|preset| preset.breathes()) {
            warnings
                .push("Only the thorax breathes. Shift or turn the CT of another phantom instead.".into());
        }
        Ok(Self { checked, spec, base, warnings })
    }

    fn phantom(&self, lesions: bool) -> Phantom<'a> {
        Phantom {
            preset: self.checked.preset,
            shapes: self.spec.shapes.as_deref().unwrap_or_default(),
            section: self.spec.section.unwrap_or_default(),
            lesions: lesions && self.spec.lesions != Some(false),
            activity_scale: self.spec.activity_scale.unwrap_or(1.0),
            interior_radius_mm: self.spec.interior_radius_mm,
        }
    }

    /// On the grid made `finer` times finer in x and y.
    pub fn render(&self, finer: usize, lesions: bool) -> Layers {
        let grid = &self.checked.geometry.grid;
        let refined = self.base.as_ref().filter(|_| finer > 1).map(|base| Layers {
            activity: repeated(grid, &base.activity, finer),
            attenuation: repeated(grid, &base.attenuation, finer),
            anatomy: repeated(grid, &base.anatomy, finer),
        });
        self.phantom(lesions).render(&grid.refined(finer), refined.as_ref().or(self.base.as_ref()), None)
    }

    /// The object as it is, and as the CT saw it.
    pub fn truth_and_ct(&mut self) -> Result<(Truth, Ct)> {
        let (grid, known) = (&self.checked.geometry.grid, self.checked.known());
        let Layers { activity, attenuation, anatomy } = self.render(1, true);
        self.check(&activity)?;
        let keep = |known: bool, image| known.then(|| Arc::new(image));
        let truth = Truth {
            activity: keep(known.activity, activity),
            attenuation: keep(known.attenuation, attenuation),
        };
        let ct = match &self.spec.mismatch {
            None => Ct { attenuation: truth.attenuation.clone(), anatomy: keep(known.anatomy, anatomy) },
            Some(mismatch) => {
                let seen = self.phantom(true).render(grid, self.base.as_ref(), Some(mismatch));
                Ct {
                    attenuation: keep(known.attenuation, seen.attenuation),
                    anatomy: keep(known.anatomy, seen.anatomy),
                }
            }
        };
        Ok((truth, ct))
    }

    fn check(&mut self, activity: &[f32]) -> Result<()> {
        let (greatest, [low, high]) = (f64::from(peak(activity)), limits::ACTIVITY);
        if greatest > 0.0 && !(low..=high).contains(&greatest) {
            let problem = format!(
                "Its greatest activity is {greatest:.1e}, outside {low:e} to {high:e}. Bring it inside with activity_scale."
            );
            return Err(Error::new("phantom", problem));
        }
        let outside = 1.0 - dot(activity, &self.checked.geometry.grid.field_of_view()) / sum(activity);
        if outside > 0.005 && !self.warnings.iter().any(|warning| warning.contains("field of view")) {
            self.warnings.push(format!(
                "{:.1}% of the activity lies outside the circular field of view, and will show as a bright rim. \
                 Move it in, or widen the grid.",
                100.0 * outside
            ));
        }
        Ok(())
    }

    pub fn regions(&self, extra: &[Shape]) -> Vec<Region> {
        let mut regions = self.phantom(true).regions(&self.checked.geometry.grid, extra);
        regions.truncate(2 * limits::REGIONS);
        regions
    }
}

/// Each voxel `factor` times along x and y.
fn repeated(grid: &Grid, image: &[f32], factor: usize) -> Vec<f32> {
    let widened =
        |row: &[f32]| row.iter().flat_map(|&value| std::iter::repeat_n(value, factor)).collect::<Vec<_>>();
    image.chunks(grid.shape[2]).flat_map(|row| widened(row).repeat(factor)).collect()
}
