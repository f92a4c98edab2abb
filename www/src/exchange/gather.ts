/** From what was dropped or picked to contents by name. */
import { type Files, type Limits, PetlabError } from "../lib/index.ts";
import { baseName } from "./references.ts";

/** Files by their paths within what was dropped. */
type Picked = Map<string, File>;
export type Pickable = FileSystemEntry | File;

export function refusal(subject: string, problem: string): PetlabError {
  return new PetlabError(subject, `${subject}: ${problem}`);
}

/** What operating systems leave in folders and zips. */
export function isClutter(path: string): boolean {
  return /(^|\/)(\.[^./]|__MACOSX\/|Thumbs\.db$|desktop\.ini$)/.test(path);
}

/** Call it with running totals, before taking the bytes. */
export function checkSize(name: string, count: number, bytes: number, limits: Limits): void {
  if (count > limits.folder_files) {
    throw refusal(name, `There are over ${limits.folder_files} files. Open the folder of one series.`);
  }
  if (bytes > limits.file_bytes) {
    const mend = "Crop or rebin the data first, or use the command line.";
    throw refusal(name, `This passes the page's limit of ${limits.file_bytes / 2 ** 20} MiB. ${mend}`);
  }
}

async function children(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const all: FileSystemEntry[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return all;
    all.push(...batch);
  }
}

async function walk(entry: Pickable, picked: Picked, limits: Limits): Promise<void> {
  checkSize(entry.name, picked.size + 1, 0, limits);
  if (entry instanceof File) {
    picked.set(entry.webkitRelativePath || entry.name, entry);
  } else if (entry.isFile) {
    const file = new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    picked.set(entry.fullPath.replace(/^\//, ""), await file);
  } else if (!isClutter(entry.name)) {
    for (const child of await children(entry as FileSystemDirectoryEntry)) await walk(child, picked, limits);
  }
}

export async function pick(entries: Pickable[], limits: Limits): Promise<Picked> {
  const picked: Picked = new Map();
  for (const entry of entries) await walk(entry, picked, limits);
  return picked;
}

export async function gather(picked: Picked, limits: Limits): Promise<Files> {
  const wanted = [...picked].filter(([name]) => !isClutter(name));
  let bytes = 0;
  for (const [name, file] of wanted) checkSize(name, 0, (bytes += file.size), limits);
  const read = async ([name, file]: [string, File]) => {
    const buffer = await file.arrayBuffer().catch(() => {
      throw refusal(baseName(name), "It could not be read. Check that it is still there, and try again.");
    });
    return [name, new Uint8Array(buffer)] as const;
  };
  return Object.fromEntries(await Promise.all(wanted.map(read)));
}
