/** The little of PNG that figures need: indexed pictures for their panels, and chunks for their metadata. */
import { gzipSync, strToU8, zlibSync } from "fflate";
import { concatenate, toBase64 } from "./bytes.ts";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
/** The signature and the IHDR chunk. */
const HEADER_BYTES = 33;
const INCHES_PER_METRE = 1000 / 25.4;

const bigEndian = (value: number) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff);

/** fflate has no call for it, but gzip's trailer starts with the same checksum. */
const crc32 = (bytes: Uint8Array) => gzipSync(bytes, { level: 0 }).slice(-8, -4).reverse();

function chunk(type: string, ...data: ArrayLike<number>[]): Uint8Array {
  const body = concatenate([strToU8(type), ...data]);
  return concatenate([bigEndian(body.length - 4), body, crc32(body)]);
}

/** A picture of indices into an RGB palette, each pixel repeated `zoom` times both ways. */
export function pictureUrl(indices: Uint8Array, width: number, palette: ArrayLike<number>, zoom = 1): string {
  const [height, stride] = [indices.length / width, width * zoom + 1];
  const rows = new Uint8Array(height * zoom * stride);
  const SAME_AS_ABOVE = 2;
  for (let y = 0; y < height; y++) {
    const start = y * zoom * stride;
    for (let x = 0; x < width * zoom; x++) rows[start + 1 + x] = indices[y * width + Math.floor(x / zoom)];
    for (let copy = 1; copy < zoom; copy++) rows[start + copy * stride] = SAME_AS_ABOVE;
  }
  const png = concatenate([
    SIGNATURE,
    chunk("IHDR", bigEndian(width * zoom), bigEndian(height * zoom), [8, 3, 0, 0, 0]),
    chunk("PLTE", palette),
    chunk("IDAT", zlibSync(rows, { level: 3 })),
    chunk("IEND"),
  ]);
  return `data:image/png;base64,${toBase64(png)}`;
}

/** Gives a canvas's PNG its resolution and an XMP packet. */
export function withMetadata(png: Uint8Array, dpi: number, xmp: string): Uint8Array {
  const perMetre = bigEndian(Math.round(dpi * INCHES_PER_METRE));
  return concatenate([
    png.subarray(0, HEADER_BYTES),
    chunk("pHYs", perMetre, perMetre, [1]),
    chunk("iTXt", strToU8(`XML:com.adobe.xmp\0\0\0\0\0${xmp}`)),
    png.subarray(HEADER_BYTES),
  ]);
}
