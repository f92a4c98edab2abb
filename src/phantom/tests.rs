//! Rendering against analytic areas and volumes.
