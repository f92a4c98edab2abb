/** Checks on JSON from a file. Each throws an error that names the field. */

export type Check = (value: unknown, path: string) => void;

export function refuse(path: string, problem: string): never {
  throw new Error(`${path}: ${problem}`);
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const must =
  (wanted: string, holds: (value: unknown) => boolean): Check =>
  (value, path) =>
    holds(value) || refuse(path, `it must be ${wanted}.`);

export const flag = must("true or false", (value) => typeof value === "boolean");
export const anyObject = must("an object", isObject);

export const text = (most: number) =>
  must(`text of at most ${most} characters`, (value) => typeof value === "string" && value.length <= most);

export const matching = (wanted: string, pattern: RegExp) =>
  must(wanted, (value) => typeof value === "string" && pattern.test(value));

export const number = (least = -1e30, most = 1e30) =>
  must(
    `a number from ${least} to ${most}`,
    (value) => typeof value === "number" && value >= least && value <= most,
  );

export const whole = (least: number, most: number) =>
  must(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  );

export const oneOf = (choices: readonly string[]) =>
  must(`one of ${choices.join(", ")}`, (value) => choices.includes(value as string));

export const list =
  (item: Check, least: number, most: number): Check =>
  (value, path) => {
    if (!Array.isArray(value) || value.length < least || value.length > most) {
      refuse(path, `it must be a list of ${least === most ? most : `${least} to ${most}`} entries.`);
    }
    value.forEach((entry, index) => item(entry, `${path}[${index}]`));
  };

export const object =
  (required: Record<string, Check>, optional: Record<string, Check> = {}): Check =>
  (value, path) => {
    if (!isObject(value)) refuse(path, "it must be an object.");
    const known = { ...required, ...optional };
    for (const name of Object.keys(value)) {
      if (Object.hasOwn(known, name)) continue;
      refuse(
        `${path}.${name.slice(0, 60)}`,
        `unknown field. The fields are ${Object.keys(known).join(", ")}.`,
      );
    }
    for (const [name, check] of Object.entries(known)) {
      if (name in required || value[name] !== undefined) check(value[name], `${path}.${name}`);
    }
  };
