//! How an experiment names a file.

use serde::{Deserialize, Serialize};

/// A file's name, or its name with what the file cannot say about itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum FileRef {
    Name(String),
    Detailed(FileOptions),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct FileOptions {
    pub file: String,
}
