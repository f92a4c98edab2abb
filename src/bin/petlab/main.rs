//! The `petlab` command.

mod bar;
mod convert;
mod info;
mod input;
mod output;
mod project;
mod run;

use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use petlab::files::Folder;
use petlab::{Error, Experiment, Result};

/// A PET reconstruction laboratory. Not for clinical use.
#[derive(Parser)]
#[command(name = "petlab", version)]
struct Cli {
    /// Worker threads; one for each core by default. Results do not depend on it.
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate and reconstruct an experiment, or run its study
    Run(run::Args),
    /// Project an image along the experiment's lines, with TOF and no factors
    Project(project::Forward),
    /// Apply the transpose of the projection to a sinogram
    Backproject(project::Back),
    /// Write any readable file or DICOM folder in another format
    Convert(convert::Args),
    /// Print a file's shape, spacing, geometry and range
    Info(info::Args),
    /// Print every algorithm, penalty, preset and figure of merit as JSON, with their settings
    Catalogue,
    /// Print the names that a program of the algorithm `custom` can use, and its templates, as JSON
    Language,
    /// Print the JSON schema of an experiment file
    Schema {
        #[arg(long, hide = true)]
        reports: bool,
    },
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Run(args) => run::run(&args),
            Self::Project(args) => project::forward(&args),
            Self::Backproject(args) => project::back(&args),
            Self::Convert(args) => convert::run(args),
            Self::Info(args) => info::run(args),
            Self::Catalogue => print(&petlab::catalogue()),
            Self::Language => print(&petlab::language()?),
            Self::Schema { reports: false } => print(&petlab::schema()),
            Self::Schema { reports: true } => print(&petlab::report_schema()),
        }
    }
}

fn print(value: &impl serde::Serialize) -> Result<()> {
    output::say(format_args!("{:#}", serde_json::json!(value)));
    Ok(())
}

/// An experiment, and the folder that its files are named from.
fn read_experiment(path: &Path) -> Result<(Experiment, Folder)> {
    let name = path.to_string_lossy();
    let bytes = std::fs::read(path).map_err(|error| {
        Error::new(name.clone(), format!("It cannot be read ({error}). Name an experiment's JSON file."))
    })?;
    let experiment = Experiment::parse(&bytes).map_err(|error| match error.subject() {
        "experiment" => Error::new(name, error.problem()),
        _ => Error::new(name, error.to_string()),
    })?;
    Ok((experiment, Folder::new(path.parent().unwrap_or(Path::new("")))))
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0).into()).build();
    let pool = pool
        .map_err(|error| Error::new("--threads", format!("The threads did not start ({error}). Use fewer.")));
    match pool.and_then(|pool| pool.install(|| cli.command.run())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
