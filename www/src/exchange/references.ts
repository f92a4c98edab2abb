/** Which files an experiment needs. */
import type { Experiment, FileOptions, FileRef, Files } from "../lib/index.ts";
import { decodeText } from "./text.ts";

export const IMAGE_ROLES = ["activity", "attenuation", "anatomy"] as const;
export const DATA_ROLES = ["prompts", "delayeds", "background", "factors", "blank", "transmission"] as const;
export type ImageRole = (typeof IMAGE_ROLES)[number];
export type DataRole = (typeof DATA_ROLES)[number];

const HEADER_BYTES = 1 << 16;
const DATA_FILE_KEY = /^[\s!]*name[\s_]*of[\s_]*data[\s_]*file\s*:=([^;\r\n]*)/im;

export function baseName(path: string): string {
  return path.split(/[/\\]/).at(-1) ?? path;
}

export function optionsOf(file: FileRef): FileOptions {
  return typeof file === "string" ? { file } : file;
}

/** The files and folders that an experiment names. It may not have been checked yet. */
export function namedBy({ phantom, data }: Experiment): string[] {
  const refs = [...IMAGE_ROLES.map((role) => phantom?.[role]), ...DATA_ROLES.map((role) => data?.[role])];
  const names = refs.map((ref) => ref && optionsOf(ref).file).filter((name) => typeof name === "string");
  return [...new Set(names.map((name) => name.replace(/^\.\/|\/$/g, "")))];
}

/** Those of `files` that hold the numbers of an Interfile or NIfTI header. */
export function dataFilesOf(header: string, files: Files): string[] {
  const text = decodeText(files[header].subarray(0, HEADER_BYTES));
  const paired = /\.hdr(\.gz)?$/i.test(header) ? header.replace(/hdr(\.gz)?$/i, "img") : undefined;
  const named = DATA_FILE_KEY.exec(text)?.[1].trim().replaceAll('"', "") ?? paired;
  if (!named) return [];
  const wanted = baseName(named).toLowerCase();
  const isData = (name: string) => [wanted, `${wanted}.gz`].includes(baseName(name).toLowerCase());
  return Object.keys(files).filter((name) => name !== header && isData(name));
}

/** The names among `files` that reading a file or folder draws on. */
export function partsOf(name: string, files: Files): string[] {
  if (Object.hasOwn(files, name)) return [name, ...dataFilesOf(name, files)];
  return Object.keys(files).filter((other) => other.startsWith(`${name}/`));
}

export function neededBy(experiment: Experiment, files: Files): Files {
  const names = namedBy(experiment).flatMap((name) => partsOf(name, files));
  return Object.fromEntries(names.map((name) => [name, files[name]]));
}

export function missingFrom(experiment: Experiment, files: Files): string[] {
  return namedBy(experiment).filter((name) => partsOf(name, files).length === 0);
}
