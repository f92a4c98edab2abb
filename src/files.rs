//! Reading, describing and converting files.

use std::path::PathBuf;
use std::sync::Arc;

use crate::Result;
use crate::formats::{Dataset, FileRef};
pub use crate::formats::{NoFiles, Source};

/// Files on disk, named relative to a folder.
pub struct Folder(PathBuf);

impl Folder {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }
}

impl Source for Folder {
    fn dataset(&self, file: &FileRef) -> Result<Arc<Dataset>> {
        NoFiles.dataset(file)
    }

    fn fingerprint(&self, _: &FileRef) -> u64 {
        self.0.as_os_str().len() as u64
    }
}
