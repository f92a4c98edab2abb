//! `petlab project` and `petlab backproject`.

use std::path::{Path, PathBuf};

use petlab::{Array, Error, Result, Session, files};

use crate::output::{warn, write_array};

#[derive(clap::Args)]
pub struct Forward {
    /// The experiment file. Only its grid and scanner are used
    experiment: PathBuf,
    /// An image of the grid's shape, in any readable format
    image: PathBuf,
    /// The sinogram to write, in the format that its extension names
    #[arg(long, value_name = "SINOGRAM")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct Back {
    /// The experiment file. Only its grid and scanner are used
    experiment: PathBuf,
    /// A sinogram of the scanner's shape, in any readable format
    sinogram: PathBuf,
    /// The image to write, in the format that its extension names
    #[arg(long, value_name = "IMAGE")]
    out: PathBuf,
}

pub fn forward(args: &Forward) -> Result<()> {
    write_array(&args.out, apply(&args.experiment, &args.image, Session::image_shape, Session::project)?)
}

pub fn back(args: &Back) -> Result<()> {
    write_array(
        &args.out,
        apply(&args.experiment, &args.sinogram, Session::sinogram_shape, Session::backproject)?,
    )
}

fn apply(
    experiment: &Path,
    input: &Path,
    shape: fn(&Session) -> Vec<usize>,
    operator: fn(&Session, &[f32]) -> Result<Array>,
) -> Result<Array> {
    let (experiment, folder) = crate::read_experiment(experiment)?;
    let (session, array) = (Session::geometry_only(&experiment, &folder)?, files::read(input)?);
    let array = array.along_grid_of(&session);
    let (found, wanted) = (array.shape(), shape(&session));
    if found.iter().filter(|&&side| side != 1).ne(wanted.iter().filter(|&&side| side != 1)) {
        let problem = format!(
            "Its shape is {found:?}, and the experiment needs {wanted:?}. Change the file, or the grid and scanner."
        );
        return Err(Error::new(input.to_string_lossy(), problem));
    }
    warn(array.warnings());
    operator(&session, array.values()).map_err(|error| Error::new(input.to_string_lossy(), error.problem()))
}
