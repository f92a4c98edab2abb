//! Reading, describing and converting files.

mod folder;

use std::fs;
use std::path::Path;

use ndarray::{ArrayD, ArrayViewD};
use serde_json::{Map, Value};

pub use self::folder::Folder;
use crate::formats::{Dataset, FileOptions, Place, codec};
pub use crate::formats::{Info, NoFiles, Source};
use crate::geometry::{Grid, ScannerSpec};
use crate::{Error, Result};

/// An array, with its voxel size or scanner where that is known.
#[derive(Debug, Clone)]
pub struct Array(Dataset);

impl Array {
    /// An array without geometry.
    pub fn bare(values: ArrayD<f32>) -> Self {
        Self::new(values, Place::Nowhere)
    }

    /// An image on a plan's grid.
    pub fn image(values: ArrayD<f32>, grid: &Grid) -> Self {
        Self::new(values, Place::Grid { voxel_mm: grid.voxel_mm })
    }

    /// A sinogram of a plan's scanner.
    pub fn sinogram(values: ArrayD<f32>, scanner: &ScannerSpec) -> Self {
        Self::new(values, Place::Scanner(Box::new(scanner.clone())))
    }

    fn new(values: ArrayD<f32>, place: Place) -> Self {
        Self(Dataset::laid_out(values.shape().to_vec(), values.into_iter().collect(), place))
    }

    /// Images are `[z, y, x]` and sinograms `[plane, view, radial, tof]`, without z and plane in 2-D
    /// and without tof if there is no TOF.
    pub fn values(&self) -> ArrayViewD<'_, f32> {
        ArrayViewD::from_shape(self.0.file_shape(), &self.0.values).expect("a dataset fills its shape")
    }

    /// What the reader had to assume or change.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    pub fn info(&self) -> Info {
        Info::of(&self.0)
    }
}

/// Reads a file of any format, or a folder of DICOM slices.
pub fn read(path: impl AsRef<Path>) -> Result<Array> {
    read_with(path, Map::new())
}

/// `options` are those of a file in an experiment, such as `variable` and `slice`.
pub fn read_with(path: impl AsRef<Path>, mut options: Map<String, Value>) -> Result<Array> {
    let name = path.as_ref().to_string_lossy();
    options.insert("file".into(), name.clone().into());
    let options: FileOptions = serde_path_to_error::deserialize(Value::Object(options))
        .map_err(|error| Error::new(name, format!("Its options are wrong ({error}). Correct them.")))?;
    let dataset = codec::read(&Folder::new(""), &options).map_err(|refusal| refusal.of(&options.file))?;
    dataset.adjusted(&options).map(Array)
}

/// Writes the format that the path's extension names, and returns warnings of what it could not keep.
pub fn write(path: impl AsRef<Path>, array: &Array) -> Result<Vec<String>> {
    let path = path.as_ref();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let written = codec::write(&name, &array.0).map_err(|refusal| refusal.of(&path.to_string_lossy()))?;
    for (name, bytes) in written.files {
        let path = path.with_file_name(name);
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        folder.and_then(|()| fs::write(&path, bytes)).map_err(|error| {
            Error::new(
                path.to_string_lossy(),
                format!("It cannot be written ({error}). Choose another place."),
            )
        })?;
    }
    Ok(written.warnings)
}
