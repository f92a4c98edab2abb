/** core/readers.js: the file formats, which the worker loads when a file is first opened or saved. */
import * as wasm from "#wasm/readers";
import type { Files, NdArray } from "./api.ts";

/** Enough for every file of one experiment, so that editing it decodes nothing again. */
const KEPT_FILES = 8;
const KEPT_VALUES = 1 << 27;
const FAILED = "It could not be read, probably for lack of memory. Crop it, or use the command line.";

const identities = new WeakMap<Uint8Array, number>();
const stamps = new Map<string, number>();
/** In order of last use. */
const kept = new Map<string, wasm.Decoded<string>>();
let count = 0;

function identity(bytes: Uint8Array): number {
  if (!identities.has(bytes)) identities.set(bytes, ++count);
  return identities.get(bytes) ?? 0;
}

/** One number for a whole set, since a header or a folder draws on other files. */
function stampOf(files: Files): number {
  const key = JSON.stringify(Object.entries(files).map(([name, bytes]) => [name, identity(bytes)]));
  const stamp = stamps.get(key) ?? ++count;
  stamps.set(key, stamp);
  return stamp;
}

function guarded<T>(work: () => wasm.Answer<T>): wasm.Answer<T> {
  try {
    return work();
  } catch {
    return { problem: FAILED, ask: null };
  }
}

function keep(key: string, decoded: wasm.Decoded<string>): void {
  kept.delete(key);
  kept.set(key, decoded);
  const values = () => [...kept.values()].reduce((sum, { data }) => sum + data.length, 0);
  for (const oldest of kept.keys()) {
    if (kept.size > KEPT_FILES || (kept.size > 1 && values() > KEPT_VALUES)) kept.delete(oldest);
  }
}

/** What src/web/source.rs calls. */
function open(files: Files) {
  const stamp = stampOf(files);
  return {
    stamp,
    decode(options: string) {
      const key = `${stamp} ${options}`;
      const decoded = kept.get(key) ?? guarded(() => wasm.decode(files, options));
      if ("data" in decoded) keep(key, decoded);
      return decoded;
    },
  };
}

export function load(module: WebAssembly.Module) {
  wasm.initSync({ module });
  return {
    open,
    read: (files: Files, options: string) => guarded(() => wasm.read(files, options)),
    write: (name: string, { shape, data }: NdArray, place: string) =>
      guarded(() => wasm.write(name, Uint32Array.from(shape), data, place)),
  };
}
