//! Optimisation with no PET in it.
