//! The experiment document and the session that steps it.

mod document;
mod report;

pub use document::Experiment;

/// The JSON schema of an experiment file.
#[cfg(feature = "schema")]
pub fn schema() -> serde_json::Value {
    schemars::schema_for!(Experiment).to_value()
}

/// The JSON schema of what sessions report, from which the TypeScript types are generated.
#[cfg(feature = "schema")]
#[doc(hidden)]
pub fn report_schema() -> serde_json::Value {
    let generator = schemars::generate::SchemaSettings::draft07().for_serialize().into_generator();
    generator.into_root_schema_for::<(report::Summary, report::History, report::Catalogue)>().to_value()
}
