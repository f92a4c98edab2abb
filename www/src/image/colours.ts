/** Colour maps, as pure tables. */
import { interpolateInferno, interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";

type Rgb = number[];

function parse(colour: string): Rgb {
  if (colour.startsWith("#")) return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return colour.match(/\d+/g)!.map(Number);
}

const MAPS = {
  inferno: { title: "Inferno", at: (t: number) => parse(interpolateInferno(t)) },
  viridis: { title: "Viridis", at: (t: number) => parse(interpolateViridis(t)) },
  hot: { title: "Hot metal", at: (t: number) => [0, 1, 2].map((channel) => 255 * (3 * t - channel)) },
  grey: { title: "Grey", at: (t: number) => Array<number>(3).fill(255 * t) },
  inverse: { title: "Inverse grey", at: (t: number) => Array<number>(3).fill(255 * (1 - t)) },
  diverging: { title: "Blue and red", at: (t: number) => parse(interpolateRdBu(1 - t)) },
};

export type ColourMap = keyof typeof MAPS;

export const COLOUR_MAPS = Object.entries(MAPS).map(([value, { title }]) => ({
  value: value as ColourMap,
  label: title,
}));

export function asColourMap(name: unknown): ColourMap {
  return COLOUR_MAPS.find(({ value }) => value === name)?.value ?? "inferno";
}

const tables = new Map<ColourMap, Uint8ClampedArray>();

/** Red, green and blue for each of 256 levels. */
export function colourTable(name: ColourMap): Uint8ClampedArray {
  const levels = () => Array.from({ length: 256 }, (_, level) => MAPS[name].at(level / 255)).flat();
  if (!tables.has(name)) tables.set(name, new Uint8ClampedArray(levels()));
  return tables.get(name)!;
}

export function cssColour(name: ColourMap, fraction: number): string {
  const at = 3 * Math.round(255 * fraction);
  return `rgb(${colourTable(name)
    .subarray(at, at + 3)
    .join(" ")})`;
}
