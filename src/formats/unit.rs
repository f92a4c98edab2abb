//! The units of activity that files state.

use serde::{Deserialize, Serialize};

/// How activity in Bq/ml becomes a standardised uptake value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Suv {
    /// SUV = Bq/ml × factor.
    pub factor: f64,
    /// The weight, dose and decay that it rests on, and what was assumed, in words.
    pub basis: String,
}

/// As DICOM's own term, or in UCUM.
pub fn is_bq_per_ml(unit: &str) -> bool {
    ["BQML", "Bq/ml"].iter().any(|name| name.eq_ignore_ascii_case(unit))
}

/// What to call a file's unit of activity. Empty if it is not one that is known.
pub fn activity_unit(stated: &str) -> &'static str {
    match stated {
        _ if is_bq_per_ml(stated) => "Bq/ml",
        _ if stated == "GML" || stated.contains("{SUV") => "SUV",
        _ => "",
    }
}
