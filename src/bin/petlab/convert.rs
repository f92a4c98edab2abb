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
    /// Resamples an image to an odd number of rows and columns, for STIR's ray-tracing projector
    #[arg(long)]
    odd_grid: bool,
}

pub fn run(args: Args) -> petlab::Result<()> {
    let array = args.input.read()?;
    let array = if args.odd_grid { array.on_odd_grid()? } else { array };
    let lost = petlab::files::write(&args.output, &array)?;
    warn(&[array.warnings(), &lost].concat());
    Ok(())
}
