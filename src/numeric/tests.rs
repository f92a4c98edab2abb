use super::*;
use crate::testing::random;

#[test]
fn exp_and_log_match_libm() {
    for step in -7900..7900 {
        let x = step as f32 / 100.0;
        assert!((f64::from(exp(x)) / libm::exp(x.into()) - 1.0).abs() < 2.4e-7, "{x}");
    }
    for step in 1..410 {
        let x = step as f32 / 1000.0;
        assert!((f64::from(ln_1p(x)) / libm::log1p(x.into()) - 1.0).abs() < 3e-7, "{x}");
    }
}

#[test]
fn deviance_keeps_its_relative_accuracy_near_the_mean() {
    let mut random = random(1);
    for _ in 0..20_000 {
        let mean = libm::exp(30.0 * (random.uniform() - 0.5)) as f32;
        let spread = libm::exp(-8.0 * random.uniform()) * 10.0;
        let count = mean * libm::exp(spread * (random.uniform() - 0.5)) as f32;
        let x = (f64::from(mean) - f64::from(count)) / f64::from(count);
        let exact = f64::from(count) * (x - libm::log1p(x));
        assert!((f64::from(deviance(count, mean)) - exact).abs() <= 4e-6 * exact, "{count} {mean}");
    }
    assert_eq!(deviance(0.0, 2.5), 2.5);
}

#[test]
fn positive_root_survives_cancellation_and_a_vanishing_square() {
    assert!((positive_root(1.0, 1e6, 1.0) / 1e-6 - 1.0).abs() < 1e-6);
    assert_eq!(positive_root(2.0, -2.0, 4.0), 2.0);
    assert_eq!(positive_root(0.0, 4.0, 2.0), 0.5);
    assert_eq!(positive_root(0.0, 0.0, 0.0), 0.0);
}
