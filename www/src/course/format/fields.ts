/** The inside of a lesson's block: free text, then fields, each of which runs up to the next. */
import { errorAt, quote } from "./error.ts";

export interface Field {
  value: string;
  line: number;
}

const FIELD = /^[ \t]*([a-z]+)[ \t]*:(?!\/\/)(.*)$/is;

export class Fields {
  /** What stands before the first field. */
  readonly text: string;
  private readonly found: (Field & { name: string })[] = [];

  /** `line` is that of the opening fence. */
  constructor(
    source: string,
    readonly line: number,
    known: string[],
  ) {
    const lead = { value: "" };
    source.split("\n").forEach((text, index) => {
      const [, written = "", value] = FIELD.exec(text) ?? [];
      const name = written.toLowerCase();
      if (known.includes(name)) this.found.push({ name, value, line: line + 1 + index });
      else if (name && text.startsWith(name)) {
        const mend = `Use one of ${known.join(", ")}; or indent the line if it is prose.`;
        throw errorAt(line + 1 + index, `${quote(name)} is not a field of this block. ${mend}`);
      } else (this.found.at(-1) ?? lead).value += `\n${text}`;
    });
    this.text = lead.value.trim();
  }

  all(name: string): Field[] {
    return this.found
      .filter((field) => field.name === name)
      .map(({ value, line }) => ({ value: value.trim(), line }));
  }

  optional(name: string): Field | undefined {
    const [first, second] = this.all(name);
    if (second) throw errorAt(second.line, `“${name}:” is given twice. Keep one.`);
    return first;
  }

  required(name: string): Field {
    const field = this.optional(name);
    if (!field?.value) throw errorAt(this.line, `This block has no “${name}:”. Add one.`);
    return field;
  }

  question(): string {
    if (!this.text) throw errorAt(this.line, "This block asks nothing. Begin it with what to ask.");
    return this.text;
  }
}

/** Undoes what word processors do to quotes, dashes and spaces. */
export function straighten(text: string): string {
  return text
    .replace(/[“”„]/g, '"')
    .replace(/[−–]/g, "-")
    .replace(/[^\S\n]/g, " ");
}

/** JSON as it is written, or else as it was before a word processor had it. */
export function readJson({ value, line }: Field, what: string): unknown {
  let fault: unknown;
  for (const text of [value, straighten(value)]) {
    try {
      return JSON.parse(text);
    } catch (error) {
      fault = error;
    }
  }
  throw errorAt(line, `${what} is not valid JSON. Mend it: ${(fault as Error).message}`);
}

/** NaN for anything but a plain, finite number. */
export function readNumber(text: string): number {
  const number = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : NaN;
}
