/** One array among the opened files, and what the user says that it is. */
import {
  type FileInfo,
  type FileOptions,
  type Files,
  type Lab,
  type NdArray,
  PetlabError,
} from "../lib/index.ts";
import { baseName, DATA_ROLES, dataFilesOf, type DataRole, type ImageRole } from "./references.ts";

export type Role = ImageRole | DataRole | "none";
export type Contents = NdArray & FileInfo;

export interface Entry {
  /** What decoding needs: the name, variable, frame, raw layout and decimal mark. */
  file: FileOptions;
  role: Role;
  contents?: Contents;
  error?: PetlabError;
  /** The arrays of its file, if that has several. */
  variables?: string[];
  /** The answers about an image. */
  image: Pick<FileOptions, "axes" | "voxel_mm" | "flip" | "shift_mm" | "unit" | "scale">;
}

/** More arrays than this in one file are offered as a list, not side by side. */
const SHOWN_VARIABLES = 3;
/** A folder with more files than this, DICOM apart, was not meant. */
export const MOST_ENTRIES = 12;
const LOOSE_SLICES = "dicom";

/** The first that matches a name wins. */
const NAMED_ROLES: [Role, RegExp][] = [
  ["blank", /blank/],
  ["transmission", /trans(?!ax|v)/],
  ["delayeds", /delay/],
  ["additive", /additive|\badd ?sino/],
  ["background", /background|random|scatter/],
  ["normalisation", /\bnorm(ali[sz]ation|factors?|sino)?\b|\bacfs?\b|correction ?factor/],
  ["factors", /factor|multiplicative/],
  ["prompts", /prompt|sino|\bproj/],
  ["attenuation", /atten|\b(mu|umap|mumap|att|ct)\b|μ/],
  ["anatomy", /anat|\b(mri?|t1w?|t2w?)\b/],
];

export function isData(role: Role): role is DataRole {
  return DATA_ROLES.some((other) => other === role);
}

export function titleOf({ file, variables }: Entry): string {
  return baseName(file.file) + (variables && file.variable ? ` · ${file.variable}` : "");
}

function guessRole({ file, contents }: Entry): Role {
  if (!contents || contents.shape.filter((side) => side > 1).length < 2) return "none";
  const suits = (role: Role) => contents.kind !== "sinogram" || isData(role);
  const byName = (name = "") => {
    const words = name.toLowerCase().replace(/[_\d]{2,}|_/g, " ");
    return NAMED_ROLES.find(([role, pattern]) => suits(role) && pattern.test(words))?.[0];
  };
  if (contents.modality === "CT") return "attenuation";
  if (contents.modality === "MR") return "anatomy";
  const named = byName(file.variable) ?? byName(baseName(file.file));
  return named ?? (contents.kind === "sinogram" ? "prompts" : "activity");
}

/** Reads an entry again, after its file's options have changed. */
export async function decode(lab: Lab, files: Files, entry: Entry): Promise<Entry> {
  try {
    const read = { ...entry, contents: await lab.read(entry.file, { files }), error: undefined };
    return entry.contents ? read : { ...read, role: guessRole(read) };
  } catch (error) {
    if (!(error instanceof PetlabError)) throw error;
    return { ...entry, contents: undefined, error };
  }
}

async function entriesIn(lab: Lab, files: Files, file: string): Promise<Entry[]> {
  const whole = await decode(lab, files, { file: { file }, role: "none", image: {} });
  const question = whole.error?.question;
  if (question?.option !== "variable") return [whole];
  const variables = question.choices;
  const shown = variables.length <= SHOWN_VARIABLES ? variables : variables.slice(0, 2);
  return Promise.all(
    shown.map((variable) => decode(lab, files, { ...whole, file: { file, variable }, variables })),
  );
}

/** With the usual preamble, or starting with an element of group 2 or 8 as old files do. */
function isDicom(bytes: Uint8Array): boolean {
  const isOld = (bytes[0] === 8 || bytes[0] === 2) && bytes[1] === 0 && bytes[2] <= 0x16 && bytes[3] === 0;
  return String.fromCharCode(...bytes.subarray(128, 132)) === "DICM" || (isOld && bytes[2] + bytes[4] > 0);
}

/** Slices opened without a folder get one, since an experiment names a series by its folder. */
export function gatherSlices(files: Files): Files {
  const loose = Object.keys(files).filter((name) => !name.includes("/") && isDicom(files[name]));
  const moved = new Set(loose.length > 1 ? loose : []);
  const rename = (name: string) => (moved.has(name) ? `${LOOSE_SLICES}/${name}` : name);
  return Object.fromEntries(Object.entries(files).map(([name, bytes]) => [rename(name), bytes]));
}

/** The files and DICOM folders that can be named in an experiment. */
export function namesIn(files: Files): string[] {
  const all = Object.keys(files).sort();
  const slices = new Set(all.filter((name) => name.includes("/") && isDicom(files[name])));
  const folders = new Set([...slices].map((name) => name.split("/")[0]));
  const others = all.filter((name) => !slices.has(name));
  const data = new Set(others.slice(0, 4 * MOST_ENTRIES).flatMap((name) => dataFilesOf(name, files)));
  return [...folders, ...others.filter((name) => !data.has(name))];
}

/** `earlier` entries that were read keep their answers. Each role goes to the first that seems to have it. */
export async function survey(lab: Lab, files: Files, names: string[], earlier: Entry[]): Promise<Entry[]> {
  const kept = earlier.filter((entry) => entry.contents && names.includes(entry.file.file));
  const fresh = names.filter((name) => !kept.some((entry) => entry.file.file === name));
  const entries = [...kept, ...(await Promise.all(fresh.map((name) => entriesIn(lab, files, name)))).flat()];
  const taken = new Set<Role>();
  for (const entry of entries) {
    if (taken.has(entry.role)) entry.role = "none";
    taken.add(entry.role);
  }
  // A scatter or randoms sinogram on its own is there to be looked at.
  const [only] = entries;
  if (entries.length === 1 && ["background", "additive"].includes(only.role)) only.role = "prompts";
  return entries.sort((a, b) => Number(!a.contents) - Number(!b.contents));
}
