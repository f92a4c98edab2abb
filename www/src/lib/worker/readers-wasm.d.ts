/** The exports of src/web/readers.rs. Options and places are JSON. */
declare module "#wasm/readers" {
  type Files = import("../api.ts").Files;
  export type Answer<T> = T | { problem: string; ask: import("../api.ts").FileQuestion | null };
  export interface Decoded<Facts> {
    facts: Facts;
    data: Float32Array;
  }

  export function initSync(options: { module: WebAssembly.Module }): unknown;
  export function decode(files: Files, options: string): Answer<Decoded<string>>;
  export function read(files: Files, options: string): Answer<Decoded<import("../api.ts").FileInfo>>;
  export function write(
    name: string,
    shape: Uint32Array,
    data: Float32Array,
    place: string,
  ): Answer<import("../api.ts").WrittenFiles>;
}
