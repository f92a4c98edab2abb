//! A matrix as text, the way spreadsheets and scripts save it.

use super::binary;
use super::refusal::{Ask, Parsed, Refusal, damaged, excerpt};
use crate::formats::reference::Decimal;
use crate::formats::{Dataset, FileOptions};

/// In the order to try them: a comma is a separator only where no other is.
const SEPARATORS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];
/// Lines enough to pass any title and judge a separator.
const SAMPLE_LINES: usize = 60;

struct Row {
    line: usize,
    cells: csv::StringRecord,
}

impl Row {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    /// Titles, headings and footnotes are mostly words.
    fn is_data(&self) -> bool {
        let words = self.cells.iter().filter(|cell| !cell.is_empty()).count() - self.numbers();
        self.numbers() > words || self.numbers() > 0 && words == 1 && self.cells.get(0).is_some_and(is_number)
    }
}

pub fn read(text: &str, options: &FileOptions) -> Parsed<Dataset> {
    let separator = separator(text, options.decimal)?;
    let all = rows(text, separator, usize::MAX)?;
    let (Some(first), Some(last)) = (all.iter().position(Row::is_data), all.iter().rposition(Row::is_data))
    else {
        return Err("This text holds no table of numbers. Save one row of the array a line, as CSV.".into());
    };
    // Rows and columns that are numbered or named, as pandas writes them, leave the corner empty.
    let corner =
        all[first].cells[0].is_empty() && all.get(first + 1).is_some_and(|row| !row.cells[0].is_empty());
    let numbered = |row: &Row| row.cells.iter().skip(1).zip(0..).all(|(cell, n)| cell == n.to_string());
    let first = first + usize::from(corner && first < last && numbered(&all[first]));
    let body = &all[first..=last];
    let has_corner =
        first > 0 && all[first - 1].cells.len() == body[0].cells.len() && all[first - 1].cells[0].is_empty();
    let is_label =
        |column: usize| body.iter().all(|row| row.cells.get(column).is_some_and(|cell| !is_number(cell)));
    let labels =
        (0..body[0].cells.len()).take_while(|&column| is_label(column)).count().max(has_corner.into());
    let width = body[0].cells.len();
    let remarks = (labels..width).rev().take_while(|&column| body.len() > 1 && is_label(column)).count();
    let columns = width - labels - remarks;
    binary::count(&[body.len(), columns])?;
    if let Some(row) = body.iter().find(|row| row.cells.len() != width) {
        let (line, cells, first) = (row.line, row.cells.len(), body[0].line);
        let mend = "Give every row as many.";
        return Err(format!("Line {line} has {cells} cells, but line {first} has {width}. {mend}").into());
    }
    let cells = || {
        body.iter().flat_map(|row| row.cells.iter().skip(labels).take(columns).map(|cell| (row.line, cell)))
    };
    let decimal = options.decimal.map_or_else(|| decimal_mark(cells(), separator), Ok)?;
    let value = |(line, cell)| {
        let problem =
            || format!("Line {line} has \"{}\" where a number should be. Correct it.", excerpt(cell));
        number(cell, decimal).map(|value| value as f32).ok_or_else(problem)
    };
    let values = cells().map(value).collect::<Result<_, _>>()?;
    let mut dataset = Dataset::bare("CSV", vec![body.len(), columns], values);
    if body.len() < all.len() || columns < width {
        let (from, to, left, right) = (body[0].line, all[last].line, labels + 1, labels + columns);
        let note = format!("The numbers were taken from lines {from} to {to}, columns {left} to {right}.");
        dataset.warnings.push(note);
    }
    Ok(dataset)
}

/// The separator that makes the most cells numbers, among those that split the lines.
fn separator(text: &str, decimal: Option<Decimal>) -> Parsed<u8> {
    let mut best = (0.0, b';');
    for separator in SEPARATORS.into_iter().filter(|&mark| mark != b',' || decimal != Some(Decimal::Comma)) {
        let sample = rows(text, separator, SAMPLE_LINES)?;
        let split = sample.iter().filter(|row| row.cells.len() > 1 && row.is_data());
        let score: f64 = split.map(|row| row.numbers() as f64 / row.cells.len() as f64).sum();
        // "1,5;2,5" also splits at its commas, but less well; so a later separator must do clearly better.
        if score > 1.5 * best.0 {
            best = (score, separator);
        }
    }
    Ok(best.1)
}

/// The rows that are not blank or comments, without empty cells at their ends.
fn rows(text: &str, separator: u8, most: usize) -> Parsed<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let mut reader = builder.from_reader(text.as_bytes());
    let (mut rows, mut record) = (Vec::new(), csv::StringRecord::new());
    while rows.len() < most && reader.read_record(&mut record).map_err(damaged)? {
        if record[0].starts_with('#') && !is_spreadsheet_error(&record[0]) {
            continue;
        }
        let end = reader.position();
        let line = end.line() as usize - usize::from(text.as_bytes()[..end.byte() as usize].ends_with(b"\n"));
        let cells = record.iter().map(|cell| cell.trim().trim_matches(['"', '\'']));
        let mut cells: csv::StringRecord =
            cells.filter(|cell| separator != b' ' || !cell.is_empty()).collect();
        if let Some(last) = (0..cells.len()).rfind(|&index| !cells[index].is_empty()) {
            cells.truncate(last + 1);
            rows.push(Row { line, cells });
        }
    }
    Ok(rows)
}

/// Such as `#N/A` and `#DIV/0!` in any language. They are no comments.
fn is_spreadsheet_error(cell: &str) -> bool {
    let name = &cell[1..];
    name.starts_with(|letter: char| letter.is_uppercase() || letter == '¡')
        && !name.contains(|letter: char| letter.is_lowercase() || letter == ' ')
        && (name.ends_with(['!', '?']) || name.len() <= 3)
}

/// Most cells can be read only one way. Where all can be read both ways, the separator must settle it.
fn decimal_mark<'a>(cells: impl Iterator<Item = (usize, &'a str)>, separator: u8) -> Parsed<Decimal> {
    let mut doubt = None;
    for (line, cell) in cells {
        match (number(cell, Decimal::Point), number(cell, Decimal::Comma)) {
            (Some(_), None) => return Ok(Decimal::Point),
            (None, Some(_)) => return Ok(Decimal::Comma),
            (Some(point), Some(comma)) if point.to_bits() != comma.to_bits() => {
                doubt = doubt.or(Some((line, cell)))
            }
            _ => {}
        }
    }
    match doubt {
        Some((_, cell)) if cell.contains(',') && separator == b';' => Ok(Decimal::Comma),
        Some((line, cell)) if cell.contains(',') || separator == b';' => {
            let problem = format!(
                "\"{}\" on line {line} may be a decimal or be in thousands. Set \"decimal\" to \"point\" or \"comma\".",
                excerpt(cell)
            );
            Err(Refusal { problem, ask: Some(Ask::Decimal) })
        }
        _ => Ok(Decimal::Point),
    }
}

fn is_number(cell: &str) -> bool {
    number(cell, Decimal::Point).or_else(|| number(cell, Decimal::Comma)).is_some()
}

fn number(cell: &str, decimal: Decimal) -> Option<f64> {
    if let (Decimal::Point, Ok(value)) = (decimal, cell.parse()) {
        return Some(value);
    }
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(mark).map_or((&*cell, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<&str> = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let leading = groups[0].trim_start_matches(['-', '+']);
    let in_thousands = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 && group.bytes().all(|digit| digit.is_ascii_digit()));
    if groups.len() > 1 && !in_thousands {
        return None;
    }
    fraction
        .map_or_else(|| groups.concat(), |fraction| format!("{}.{fraction}", groups.concat()))
        .parse()
        .ok()
}

pub fn write(columns: usize, values: &[f32]) -> Vec<u8> {
    let line =
        |row: &[f32]| row.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(",") + "\n";
    values.chunks(columns).map(line).collect::<String>().into()
}
