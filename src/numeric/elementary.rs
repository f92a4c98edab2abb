//! Branch-free functions that the compiler vectorises. They use only exactly rounded operations.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Unlike `f32::max`, this is one SIMD instruction and treats signed zeros alike everywhere.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a < b { b } else { a }
}

#[inline(always)]
pub fn smaller(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

/// `a / b`, or 0 where `b` is not positive.
#[inline(always)]
pub fn quotient(a: f32, b: f32) -> f32 {
    if b > 0.0 { a / b } else { 0.0 }
}

/// The non-negative root of a·x² + b·x − c for a, c ≥ 0, in the form that does not cancel.
#[inline(always)]
pub fn positive_root(a: f32, b: f32, c: f32) -> f32 {
    let stable = b.abs() + (b * b + 4.0 * a * c).sqrt();
    let (numerator, denominator) = if b > 0.0 { (2.0 * c, stable) } else { (stable, 2.0 * a) };
    quotient(numerator, denominator)
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) << 23) as u32)
}

/// eˣ to 2 units in the last place, with x held to ±80.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    // Adding 1.5·2²³ rounds to a whole number and leaves it in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    const LN_2_HIGH: f32 = 355.0 / 512.0;
    const LN_2_LOW: f32 = (std::f64::consts::LN_2 - 355.0 / 512.0) as f32;
    let x = smaller(larger(x, -80.0), 80.0);
    let shifted = x * LOG2_E + ROUNDER;
    let whole = shifted - ROUNDER;
    let r = x - whole * LN_2_HIGH - whole * LN_2_LOW;
    let tail = 1.0 / 24.0 + r * (1.0 / 120.0 + r * (1.0 / 720.0 + r * (1.0 / 5040.0)));
    let near = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * tail)));
    near * power_of_two((shifted.to_bits() as i32).wrapping_sub(ROUNDER.to_bits() as i32))
}

/// 2·atanh(s) − 2s for |s| < 0.18.
#[inline(always)]
fn atanh_tail(s: f32) -> f32 {
    let square = s * s;
    s * square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0 + square * (2.0 / 9.0))))
}

/// log(1 + x) for x from 0 to 0.41.
#[inline(always)]
pub fn ln_1p(x: f32) -> f32 {
    let s = x / (2.0 + x);
    2.0 * s + atanh_tail(s)
}

/// mean − count + count·log(count/mean), for mean > 0 and count ≥ 0.
///
/// It keeps its relative accuracy as the two approach each other, where line searches need it.
#[inline(always)]
pub fn deviance(count: f32, mean: f32) -> f32 {
    let ratio = if count > 0.0 { larger(count / mean, 1e-18) } else { 1.0 };
    let octaves = (ratio.to_bits() as i32).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let near = mean * power_of_two(octaves);
    let s = (count - near) / (count + near);
    (mean - near) + (count - near) * s + count * (octaves as f32 * LN_2 + atanh_tail(s))
}
