/** Zips: an experiment with its files, and whatever else people pack. */
import { strToU8, type UnzipFileInfo, unzipSync, type Zippable, zipSync } from "fflate";
import { type Experiment, type Files, type Limits, PetlabError } from "../lib/index.ts";
import { checkSize, isClutter, refusal } from "./gather.ts";
import { neededBy } from "./references.ts";

/** Larger files are stored as they are, since packing them would hold up the page. */
const PACKED_BYTES = 4 << 20;
/** A fixed date gives the same experiment the same bytes. */
const DATE = "2000-01-01T12:00:00";
/** NumPy's archives and Excel's workbooks are zips that the readers answer for. */
const READERS_OWN = /\.(npz|xlsx)$/i;

export function pack(files: Files): Uint8Array {
  const entries: Zippable = {};
  for (const [name, bytes] of Object.entries(files)) {
    entries[name] = [bytes, { level: bytes.length > PACKED_BYTES ? 0 : 3 }];
  }
  return zipSync(entries, { mtime: DATE });
}

export function experimentJson(experiment: Experiment): string {
  return `${JSON.stringify({ version: 1, ...experiment }, null, 2)}\n`;
}

export function packExperiment(experiment: Experiment, files: Files): Uint8Array {
  return pack({ "experiment.json": strToU8(experimentJson(experiment)), ...neededBy(experiment, files) });
}

function unpack(name: string, zip: Uint8Array, limits: Limits): Files {
  let [count, bytes] = [0, 0];
  function measure({ size, originalSize }: UnzipFileInfo): false {
    checkSize(name, ++count, (bytes += Math.max(size, originalSize)), limits);
    return false;
  }
  try {
    // The first pass inflates nothing. The second takes no more memory than the sizes that it checked.
    unzipSync(zip, { filter: measure });
    return unzipSync(zip, { filter: (file) => !file.name.endsWith("/") && !isClutter(file.name) });
  } catch (error) {
    if (error instanceof PetlabError) throw error;
    throw refusal(name, "This zip is damaged, truncated or locked. Copy it again, or unpack it yourself.");
  }
}

/** `files`, with each zip's contents in its place. One whose name is taken goes in a folder named after its zip. */
export function unpackAll(files: Files, limits: Limits): Files {
  const isZip = ([name, bytes]: [string, Uint8Array]) =>
    bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && !READERS_OWN.test(name);
  const all = new Map<string, Uint8Array>();
  for (const file of Object.entries(files)) {
    if (!isZip(file)) all.set(...file);
    else {
      for (const [name, bytes] of Object.entries(unpack(...file, limits))) {
        all.set(all.has(name) || Object.hasOwn(files, name) ? `${file[0]}/${name}` : name, bytes);
      }
    }
  }
  return Object.fromEntries(all);
}
