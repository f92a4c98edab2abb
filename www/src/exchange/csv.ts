export type Cell = string | number | null | undefined;

/** Text is quoted where needed, and marked so that no spreadsheet runs it as a formula. */
function cell(value: Cell): string {
  if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
  const formula = /^(\s*[=+\-@]|[\t\r])/.test(value);
  if (!formula && !/[,;"\n\r\t]/.test(value)) return value;
  return `"${formula ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

/** A table as CSV. Excel takes text beyond ASCII for UTF-8 only after a byte-order mark. */
export function csv(rows: Cell[][]): string {
  const text = rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}
