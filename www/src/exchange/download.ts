/** Long enough for any browser to have begun saving. */
const KEEP_MS = 60_000;

/** A part of a file's name that every system accepts. */
export function fileStem(text: string, otherwise = "petlab"): string {
  const words = text.normalize("NFC").match(/[\p{L}\p{N}_]+/gu) ?? [];
  return words.join("-").slice(0, 80) || otherwise;
}

export function download(name: string, contents: Uint8Array | string | Blob): void {
  const href = URL.createObjectURL(new Blob([contents as BlobPart], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
