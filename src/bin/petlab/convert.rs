//! `petlab convert`.

use std::path::PathBuf;

use crate::input::Input;
use crate::output::warn;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Ends in .npy, .nii, .nii.gz, .hv, .hs, .png or .csv
    output: PathBuf,
}

pub fn run(args: Args) -> petlab::Result<()> {
    let array = args.input.read()?;
    let lost = petlab::files::write(&args.output, &array)?;
    warn(&[array.warnings(), &lost].concat());
    Ok(())
}
