/** Node's modules by name, and undefined in a browser. Unlike an import, this troubles no bundler. */
export const builtin =
  typeof process === "object" && import.meta.url.startsWith("file:") ? process.getBuiltinModule : undefined;

export async function compileFrom(url: string): Promise<WebAssembly.Module> {
  if (builtin) return WebAssembly.compile(await builtin("node:fs/promises").readFile(new URL(url)));
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  // Some hosts do not know the type, and streaming insists on it.
  if (response.headers.get("Content-Type") === "application/wasm")
    return WebAssembly.compileStreaming(response);
  return WebAssembly.compile(await response.arrayBuffer());
}

export function deviceThreads(): number {
  return builtin?.("node:os").availableParallelism() ?? (navigator.hardwareConcurrency || 1);
}
