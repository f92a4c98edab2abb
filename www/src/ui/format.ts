import { format } from "d3-format";

const [plain, exponent, prefixed] = [format(".3~r"), format(".2~e"), format(".3~s")];

/** Three significant figures. */
export function formatNumber(value: number | null | undefined): string {
  if (value == null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  return size === 0 || (size >= 1e-3 && size < 1e5) ? plain(value) : exponent(value).replace("e+", "e");
}

/** Such as `2.5 M`. */
export function formatCount(value: number): string {
  return value < 1000 ? formatNumber(value) : prefixed(value).replace(/(\D)$/, " $1");
}

export function formatBytes(bytes: number): string {
  return bytes < 2 ** 30 ? `${Math.ceil(bytes / 2 ** 20)} MiB` : `${plain(bytes / 2 ** 30)} GiB`;
}

/** Reads what people type: `2e6`, `2.5 M`, `0,5`, `−3`. NaN for anything else. */
export function parseNumber(text: string): number {
  const tidy = text.trim().replace("−", "-");
  // A comma before exactly three digits could be either mark.
  if (/^-?[1-9]\d{0,2}(,\d{3})+$/.test(tidy)) return NaN;
  const [, digits, prefix] = /^(.*?)\s*([kMGT]?)$/.exec(tidy.replace(",", ".")) ?? [];
  return digits ? Number(digits) * 1000 ** ["", "k", "M", "G", "T"].indexOf(prefix) : NaN;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
