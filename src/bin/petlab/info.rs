//! `petlab info`.

use petlab::files::Info;
use serde_json::{Value, json};

use crate::input::Input;
use crate::output::{printable, say};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Prints JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> petlab::Result<()> {
    let info = args.input.read()?.info();
    let text = if args.json { format!("{:#}", json!(info)) } else { table(&info) };
    say(format_args!("{}", text.trim_end()));
    Ok(())
}

fn table(info: &Info) -> String {
    let rows = [
        ("format", json!(format!("{} {}", info.format, info.kind))),
        ("shape", json!(info.shape)),
        ("axes", json!(info.axes)),
        ("voxel_mm", json!(info.voxel_mm)),
        ("origin_mm", json!(info.origin_mm)),
        ("position", json!(info.patient_position)),
        ("modality", json!(info.modality)),
        ("unit", json!(info.unit)),
        ("suv", json!(info.suv)),
        ("frames", json!(info.frames)),
        ("range", json!([info.min, info.max])),
        ("sum", json!(info.sum)),
        ("centre_of_mass", json!(info.centre_of_mass)),
    ];
    let scanner = json!(info.scanner);
    let scanner =
        scanner.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value.clone()));
    let warnings = info.warnings.iter().map(|warning| ("warning", json!(warning)));
    let rows = rows.into_iter().chain(scanner).chain(warnings).filter(|(_, value)| !value.is_null());
    rows.map(|(name, value)| format!("{name:<16}{}\n", plain(&value))).collect()
}

/// Numbers in single precision, which is what files hold, and text without control characters.
fn plain(value: &Value) -> String {
    let item = |item: &Value| if item.is_array() { format!("[{}]", plain(item)) } else { plain(item) };
    match value {
        Value::String(text) => printable(text),
        Value::Number(number) if number.is_f64() => {
            format!("{:?}", number.as_f64().unwrap_or_default() as f32).trim_end_matches(".0").into()
        }
        Value::Array(items) => items.iter().map(item).collect::<Vec<_>>().join(", "),
        Value::Object(fields) => fields
            .iter()
            .map(|(name, value)| format!("{name} {}", plain(value)))
            .collect::<Vec<_>>()
            .join(", "),
        other => other.to_string(),
    }
}
