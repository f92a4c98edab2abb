//! Finds the public test data, for the tests in `tests/lab` too.

use std::path::PathBuf;

/// A path in the public test data. Mark a test that calls this `#[ignore]`, so that it shows as skipped
/// unless it is asked for, as `scripts/test` does where the data are.
pub fn shared_data(path: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path);
    assert!(path.exists(), "{} is missing: see CONTRIBUTING.md", path.display());
    path
}
