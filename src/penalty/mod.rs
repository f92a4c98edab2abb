//! Roughness penalties.
