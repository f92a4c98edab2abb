//! Reading, describing and converting files.
