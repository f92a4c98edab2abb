/** Links: `#/lab/v1.` and then, in base64url, a checksum and the deflated JSON of an experiment. */
import { deflateSync, Inflate, strFromU8, strToU8 } from "fflate";
import type { Experiment } from "./lib/index.ts";

const PREFIX = "#/lab/";
const VERSION = 1;
const CHECKSUM_BYTES = 4;
/** The limit on an experiment file. */
const JSON_BYTES = 16 << 20;
/** Deflate expands at most a thousandfold, so a piece this long cannot pass the limit by much. */
const PIECE_BYTES = 1024;

const DAMAGED =
  "This link is damaged or cut short, as can happen in mail and chat. Ask for it again, and copy all of it.";
const NEWER = "This link was made by a newer petlab. Reload the page to update it, or use the sender’s site.";
const TOO_LARGE = "This link holds more than 16 MiB, which is the limit on an experiment.";

/** A link that cannot be opened. Its message is for the user. */
export class LinkError extends Error {}

/** 32-bit FNV-1a. Without it, one wrong character could change a number and go unnoticed. */
function checksum(bytes: Uint8Array): number {
  return bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
}

function toBase64Url(bytes: Uint8Array): string {
  return btoa(strFromU8(bytes, true)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromBase64Url(text: string): Uint8Array {
  return strToU8(atob(text.replaceAll("-", "+").replaceAll("_", "/")), true);
}

function inflateText(packed: Uint8Array): string {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let [text, length] = ["", 0];
  const stream = new Inflate((bytes, last) => {
    if ((length += bytes.length) > JSON_BYTES) throw new LinkError(TOO_LARGE);
    text += decoder.decode(bytes, { stream: !last });
  });
  for (let start = 0; start < packed.length; start += PIECE_BYTES) {
    stream.push(packed.subarray(start, start + PIECE_BYTES), start + PIECE_BYTES >= packed.length);
  }
  return text;
}

function unpack(payload: string): Experiment {
  const bytes = fromBase64Url(payload);
  const packed = bytes.subarray(CHECKSUM_BYTES);
  if (new DataView(bytes.buffer).getUint32(0) !== checksum(packed)) throw new LinkError(DAMAGED);
  const value: unknown = JSON.parse(inflateText(packed));
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw new LinkError(DAMAGED);
  return value;
}

/** The fragment of an address, from its `#`, that opens `experiment` in the lab. */
export function encodeLink(experiment: Experiment): string {
  const packed = deflateSync(strToU8(JSON.stringify(experiment)), { level: 9 });
  const bytes = new Uint8Array(CHECKSUM_BYTES + packed.length);
  new DataView(bytes.buffer).setUint32(0, checksum(packed));
  bytes.set(packed, CHECKSUM_BYTES);
  return `${PREFIX}v${VERSION}.${toBase64Url(bytes)}`;
}

/** Whether a fragment claims to hold an experiment. */
export function isLink(hash: string): boolean {
  return hash.startsWith(PREFIX) && hash.length > PREFIX.length;
}

/** Throws a LinkError. The result is any JSON object: pass it through `lab.parse` before trusting its fields. */
export function decodeLink(hash: string): Experiment {
  // Whatever follows the payload is punctuation that a mail program took for part of the address.
  const [, version, payload] = /^v(\d+)(?:\.([\w-]*))?/.exec(hash.slice(PREFIX.length)) ?? [];
  if (Number(version) > VERSION) throw new LinkError(NEWER);
  if (!isLink(hash) || Number(version) !== VERSION || !payload) throw new LinkError(DAMAGED);
  try {
    return unpack(payload);
  } catch (error) {
    throw error instanceof LinkError ? error : new LinkError(DAMAGED);
  }
}
