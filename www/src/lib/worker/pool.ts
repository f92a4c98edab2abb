/**
 * Stands in for wasm-bindgen-rayon's own helper, which starts nested workers from blobs: a strict content
 * security policy forbids those, and nobody would hear of their end. instance.ts finishes the pool instead.
 */
export function startWorkers<Builder>(
  _module: unknown,
  _memory: unknown,
  builder: Builder,
): Promise<Builder> {
  return Promise.resolve(builder);
}
