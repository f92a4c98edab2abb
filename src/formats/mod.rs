//! File formats: bytes in and bytes out.

mod reference;

pub use reference::FileRef;
