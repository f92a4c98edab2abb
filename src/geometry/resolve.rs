//! From what an experiment says to a checked grid and scanner. Errors name fields without their parent.

use std::f64::consts::PI;

use super::{Grid, GridSpec, ProjectorKind, Ring, SCANNERS, Scanner, ScannerPreset, ScannerSpec};
use crate::error::{Error, Result, check_range};
use crate::limits;

fn check_count(subject: &str, count: usize, low: usize, high: usize) -> Result<usize> {
    check_range(subject, count as f64, [low as f64, high as f64]).map(|()| count)
}

/// Puts `z` before a pair of values.
fn three<T: Copy>(subject: &str, values: &[T], z: impl Fn(T) -> T) -> Result<[T; 3]> {
    match *values {
        [y, x] => Ok([z(x), y, x]),
        [z, y, x] => Ok([z, y, x]),
        _ => {
            Err(Error::new(subject, format!("{} values are given. Write [y, x] or [z, y, x].", values.len())))
        }
    }
}

impl GridSpec {
    pub fn is_3d(&self) -> bool {
        self.shape.as_ref().is_some_and(|shape| shape.len() == 3 && shape[0] > 1)
    }

    /// What is left out is chosen so that the grid spans as much as `usual` does.
    pub fn resolve(&self, usual: &Grid) -> Result<Grid> {
        let shape = self.shape.as_ref().map(|shape| three("shape", shape, |_| 1)).transpose()?;
        let slice_mm = |x_mm| if usual.is_3d() { usual.voxel_mm[0] } else { x_mm };
        let voxel_mm = self.voxel_mm.as_ref().map(|sizes| three("voxel_mm", sizes, slice_mm)).transpose()?;
        for size in voxel_mm.into_iter().flatten() {
            check_range("voxel_mm", size, limits::SPACING_MM)?;
        }
        let spanning = |axis: usize| match voxel_mm {
            Some(sizes) if usual.shape[axis] > 1 => {
                (usual.extent_mm(axis) / sizes[axis]).round().max(2.0) as usize
            }
            _ => usual.shape[axis],
        };
        let shape = shape.unwrap_or([0, 1, 2].map(spanning));
        for (axis, side) in shape.into_iter().enumerate() {
            check_count("shape", side, if axis == 0 { 1 } else { 2 }, limits::GRID_SIDE)?;
        }
        if shape.iter().map(|&side| side as u64).product::<u64>() > limits::VOXELS {
            let problem = format!("{shape:?} has over {} voxels. Use a coarser grid.", limits::VOXELS);
            return Err(Error::new("shape", problem));
        }
        let fitted = || {
            if shape == usual.shape {
                return usual.voxel_mm;
            }
            let size = (usual.extent_mm(1) / shape[1] as f64).max(usual.extent_mm(2) / shape[2] as f64);
            [if usual.is_3d() { usual.extent_mm(0) / shape[0] as f64 } else { size }, size, size]
        };
        Ok(Grid { shape, voxel_mm: voxel_mm.unwrap_or_else(fitted) })
    }
}

impl ScannerSpec {
    pub fn named_preset(&self) -> Result<Option<&'static ScannerPreset>> {
        let find = |name: &String| {
            let known = SCANNERS.iter().map(|preset| preset.name);
            SCANNERS
                .iter()
                .find(|preset| preset.name == name)
                .ok_or_else(|| Error::unknown("preset", name, known))
        };
        self.preset.as_ref().map(find).transpose()
    }

    /// These fields, with those of `other` where they are left out.
    pub fn or(&self, other: &Self) -> Self {
        let own_span = self.span.is_some() || self.max_ring_difference.is_some();
        Self {
            preset: self.preset.clone(),
            views: self.views.or(other.views),
            radial_bins: self.radial_bins.or(other.radial_bins),
            radial_mm: self.radial_mm.or(other.radial_mm),
            centre_bin: self.centre_bin.or(other.centre_bin),
            first_view_deg: self.first_view_deg.or(other.first_view_deg),
            psf_fwhm_mm: self.psf_fwhm_mm.or(other.psf_fwhm_mm),
            projector: self.projector.or(other.projector),
            tof: self.tof.or(other.tof),
            radius_mm: self.radius_mm.or(other.radius_mm),
            detectors: self.detectors.or(other.detectors),
            arc_corrected: self.arc_corrected.or(other.arc_corrected),
            rings: self.rings.or(other.rings),
            ring_spacing_mm: self.ring_spacing_mm.or(other.ring_spacing_mm),
            span: self.span.or(other.span),
            max_ring_difference: (self.max_ring_difference).or(other
                .max_ring_difference
                .map(|most| most.min(self.rings.unwrap_or(usize::MAX).max(1) - 1))),
            segments: self.segments.clone().or(other.segments.clone().filter(|_| !own_span)),
            gap_every: self.gap_every.or(other.gap_every),
            patient_position: self.patient_position.or(other.patient_position),
        }
    }

    /// What is left out is chosen to sample `grid` fully.
    pub fn resolve(&self, grid: &Grid) -> Result<Scanner> {
        let width_mm = grid.extent_mm(1).max(grid.extent_mm(2));
        let ring = self.ring(grid)?;
        let on_ring_mm = (ring.as_ref().filter(|ring| !ring.arc_corrected))
            .map(|ring| PI * ring.radius_mm / ring.detectors as f64);
        let radial_mm = (on_ring_mm.or(self.radial_mm))
            .or(self.radial_bins.map(|bins| width_mm / bins.max(1) as f64))
            .unwrap_or(grid.voxel_mm[1].min(grid.voxel_mm[2]));
        check_range("radial_mm", radial_mm, limits::SPACING_MM)?;
        let radial_bins = self.radial_bins.unwrap_or((width_mm / radial_mm).round().max(2.0) as usize);
        let views = (self.views.or(self.detectors.map(|detectors| detectors / 2)))
            .unwrap_or(grid.shape[1].max(grid.shape[2]).next_multiple_of(16));
        let scanner = Scanner {
            views: check_count("views", views, 1, limits::SINOGRAM_SIDE)?,
            radial_bins: check_count("radial_bins", radial_bins, 1, limits::SINOGRAM_SIDE)?,
            radial_mm,
            centre_bin: self.centre_bin.unwrap_or((radial_bins as f64 - 1.0) / 2.0),
            first_view_deg: self.first_view_deg.unwrap_or(0.0),
            ring,
            tof: self.tof.flatten(),
            projector: self.projector.unwrap_or_default(),
            patient_position: self.patient_position,
        };
        check_range("centre_bin", scanner.centre_bin, [-0.5, radial_bins as f64 - 0.5])?;
        check_range("first_view_deg", scanner.first_view_deg, [-360.0, 360.0])?;
        check_range("psf_fwhm_mm", self.psf_fwhm_mm.unwrap_or(0.0), limits::FWHM_MM)?;
        if let Some(tof) = scanner.tof {
            check_count("tof.bins", tof.bins, 1, limits::TOF_BINS)?;
            check_range("tof.bin_mm", tof.bin_mm, [0.1, 10_000.0])?;
            check_range("tof.fwhm_ps", tof.fwhm_ps, [1.0, 100_000.0])?;
        }
        scanner.check_inside_ring()?;
        Ok(scanner)
    }

    fn ring(&self, grid: &Grid) -> Result<Option<Ring>> {
        let rings = check_count("rings", self.rings.unwrap_or(1), 1, limits::RINGS)?;
        let arc_corrected = self.arc_corrected.unwrap_or(true);
        let needs_detectors = !arc_corrected || self.gap_every.is_some();
        if needs_detectors && (self.detectors.is_none() || self.radius_mm.is_none()) {
            let problem =
                "Bins that follow the ring, and gaps, need the ring's size. Give detectors and radius_mm.";
            return Err(Error::new("detectors", problem));
        }
        let segments = self.segments(rings)?;
        if rings == 1 && self.radius_mm.is_none() {
            return Ok(None);
        }
        let ring = Ring {
            radius_mm: self.radius_mm.unwrap_or(grid.extent_mm(1).max(grid.extent_mm(2))),
            detectors: check_count(
                "detectors",
                self.detectors.unwrap_or(2 * self.views.unwrap_or(256).clamp(2, 4096)),
                4,
                8192,
            )?,
            arc_corrected,
            rings,
            ring_spacing_mm: self.ring_spacing_mm.unwrap_or(2.0 * grid.voxel_mm[0]),
            segments,
            gap_every: self.gap_every.map(|every| check_count("gap_every", every, 2, 8192)).transpose()?,
        };
        check_range("radius_mm", ring.radius_mm, [1.0, limits::POSITION_MM[1]])?;
        check_range("ring_spacing_mm", ring.ring_spacing_mm, limits::SPACING_MM)?;
        Ok(Some(ring))
    }

    /// Those given, or those of the span in the order 0, −1, +1, −2…
    fn segments(&self, rings: usize) -> Result<Vec<[i32; 2]>> {
        let last = rings as i32 - 1;
        if let Some(segments) = &self.segments {
            check_count("segments", segments.len(), 1, 2 * rings - 1)?;
            let fits =
                |&[least, greatest]: &[i32; 2]| -last <= least && least <= greatest && greatest <= last;
            return match segments.iter().find(|segment| !fits(segment)) {
                None => Ok(segments.clone()),
                Some(segment) => Err(Error::new(
                    "segments",
                    format!("{segment:?} does not fit {rings} rings. Give [least, greatest] within ±{last}."),
                )),
            };
        }
        let span = check_count("span", self.span.unwrap_or(1), 1, 2 * limits::RINGS)? as i32;
        let most =
            check_count("max_ring_difference", self.max_ring_difference.unwrap_or(rings - 1), 0, rings - 1)?
                as i32;
        let half = (span / 2).min(most);
        let oblique = (half + 1..=most).step_by(span as usize).flat_map(|least| {
            let greatest = (least + span - 1).min(most);
            [[-greatest, -least], [least, greatest]]
        });
        Ok(std::iter::once([-half, half]).chain(oblique).collect())
    }
}

impl Scanner {
    fn check_inside_ring(&self) -> Result<()> {
        let Some(ring) = &self.ring else { return Ok(()) };
        let steps = self.centre_bin.max(self.radial_bins as f64 - 1.0 - self.centre_bin);
        let reach =
            if ring.arc_corrected { ring.radius_mm / self.radial_mm } else { ring.detectors as f64 / 2.0 };
        if steps < reach {
            return Ok(());
        }
        let problem =
            format!("{} bins reach beyond the ring. Use fewer, or a larger ring.", self.radial_bins);
        Err(Error::new("radial_bins", problem))
    }

    /// The scanner as a file would write it in full.
    pub fn spec(&self) -> ScannerSpec {
        let ring = self.ring.as_ref();
        ScannerSpec {
            views: Some(self.views),
            radial_bins: Some(self.radial_bins),
            radial_mm: Some(self.radial_mm),
            centre_bin: Some(self.centre_bin),
            first_view_deg: Some(self.first_view_deg),
            projector: Some(self.projector).filter(|&kind| kind != ProjectorKind::Joseph),
            tof: self.tof.map(Some),
            radius_mm: ring.map(|ring| ring.radius_mm),
            detectors: ring.map(|ring| ring.detectors),
            arc_corrected: ring.map(|ring| ring.arc_corrected),
            rings: ring.map(|ring| ring.rings),
            ring_spacing_mm: ring.map(|ring| ring.ring_spacing_mm),
            segments: ring.map(|ring| ring.segments.clone()),
            gap_every: ring.and_then(|ring| ring.gap_every),
            patient_position: self.patient_position,
            ..ScannerSpec::default()
        }
    }
}
