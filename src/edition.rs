//! The page's first screen waits for a small core, the starter, which leaves out what it does not need.
//! Asked for such a part, the starter refuses, and the library carries on in the full core.
//!
//! Code that is reached only past [`require_full`] or `if FULL` is left out of the starter by the linker.

use crate::{Error, Result};

pub const FULL: bool = !cfg!(feature = "starter");

/// The subject of the starter's refusal, which the library looks for.
const SUBJECT: &str = "starter";

#[inline(always)]
pub fn require_full() -> Result<()> {
    if FULL { Ok(()) } else { Err(Error::new(SUBJECT, "This needs the full core.")) }
}
