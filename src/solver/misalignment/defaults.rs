//! The weights that suit an alignment.
//!
//! A penalty on the image biases θ too, since a CT that is a little wrong can explain the counts with a
//! smoother image. So the default stiffness rises with the penalty's strength. Without TOF the counts do
//! little to correct that bias, so the default strength is as low as the noise allows.

use crate::Result;
use crate::fitted;
use crate::geometry::Difference;
use crate::numeric::peak;
use crate::settings::{POSITIVE, Settings};
use crate::solver::{PenaltyChoice, Setup};

/// It stays above zero without noise, because the penalty also ties the image's edges to the anatomy's.
fn strength(setup: &Setup) -> f64 {
    let noise = if setup.statistics().counted { setup.noise() } else { 0.0 };
    let fineness = (setup.grid().shape[2] as f64 / 128.0).min(1.0);
    let by_noise = fitted::ALIGNMENT_STRENGTH * noise;
    match setup.statistics().has_tof() {
        true => by_noise.max(fitted::ALIGNMENT_LEAST_STRENGTH_TOF * fineness * fineness),
        false => {
            by_noise.min(fitted::ALIGNMENT_STRENGTH_CAP * noise * noise).max(fitted::ALIGNMENT_LEAST_STRENGTH)
        }
    }
}

pub fn stiffness(setup: &Setup) -> f64 {
    fitted::ALIGNMENT_STIFFNESS + strength(setup)
}

/// Sets the defaults of parallel level sets, and of total variation, which is the same without anatomy.
pub fn suit_penalty(
    setup: &mut Setup,
    PenaltyChoice { kind, settings }: &PenaltyChoice,
    algorithm: &Settings,
) -> Result<()> {
    if algorithm.choice("anatomy") == "attenuation" {
        setup.ct.anatomy = setup.ct.attenuation.clone();
    }
    if ["pls", "tv"].contains(&kind.name) && settings.optional("beta").is_none() {
        settings.number_or("strength", || strength(setup));
    }
    // A large η lets only the major edges of the anatomy act on θ.
    let Some(anatomy) = setup.ct.anatomy.as_ref().filter(|_| kind.name == "pls") else { return Ok(()) };
    let difference = Difference::new(&setup.grid());
    let steepest = f64::from(peak(&difference.lengths(&difference.apply(anatomy))));
    settings.number_or("eta", || (0.1 * steepest).max(POSITIVE[0]));
    Ok(())
}
