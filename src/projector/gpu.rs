//! Projection on WebGPU.
