import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { crc32, inflateSync } from "node:zlib";
import { hashOf } from "./figure.ts";
import { parseLayout } from "./parse.ts";
import { pictureUrl, withMetadata } from "./png.ts";
import { findFiles, readStamp, type Stamp, stampFiles, stampToXmp } from "./stamp.ts";

const fixture = readFileSync(new URL("../../../tests/fixtures/figure-v1.svg", import.meta.url));
const stamp = readStamp("figure.svg", fixture);
const packed = (contents: unknown) => Buffer.from(stampToXmp(contents as Stamp));

/** A linear congruential generator of whole numbers below a bound. */
function seeded(seed: number) {
  return (bound: number) =>
    Math.floor(((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
}

/** Whether it is read. A refusal must be ours, and name the file. */
function isRead(bytes: Uint8Array): boolean {
  try {
    parseLayout(readStamp("figure.svg", bytes).experiment.figure);
    return true;
  } catch (error) {
    assert.equal((error as Error).constructor, Error, (error as Error).stack);
    assert.match((error as Error).message, /^figure\.svg: /);
    return false;
  }
}

test("a stamp is ASCII without markup, and gives back any text", () => {
  const title = '</petlab:figure><script>"&quot;κ̂ 🫁\u0000\ud800';
  const marked = { ...stamp, experiment: { ...stamp.experiment, title } };
  assert.doesNotMatch(stampToXmp(marked), /[^ -~]|<script|&/);
  assert.deepEqual(readStamp("figure.pdf", packed(marked)), marked);
});

test("a stamp survives an editor that escapes its quotation marks", () => {
  assert.deepEqual(readStamp("figure.svg", Buffer.from(stampToXmp(stamp).replaceAll('"', "&quot;"))), stamp);
});

test("a missing, cut, newer or misspelt stamp is explained", () => {
  const withFigure = (figure: unknown) => packed({ ...stamp, experiment: { figure } });
  const cases: [Uint8Array, RegExp][] = [
    [Buffer.from("<svg/>"), /carries no petlab experiment/],
    [packed(stamp).subarray(0, 400), /cut short/],
    [packed({ version: 2 }), /newer petlab/],
    [withFigure({ panels: [{ kind: "table", colums: [] }] }), /figure\.panels\[0\]\.colums: unknown field/],
    [withFigure({ panels: [], width_mm: 1e9 }), /figure\.width_mm: it must be a number from 40 to 500/],
  ];
  for (const [bytes, message] of cases) assert.throws(() => readStamp("figure.svg", bytes), message);
});

test("damaged bytes are read or refused by name", () => {
  const random = seeded(1);
  let read = 0;
  for (let trial = 0; trial < 2000; trial++) {
    const bytes = packed(stamp);
    for (let count = 1 + random(3); count > 0; count--)
      bytes[random(bytes.length)] = random(2) ? random(256) : bytes[random(bytes.length)];
    read += Number(isRead(random(8) ? bytes : bytes.subarray(0, random(bytes.length))));
  }
  assert.ok(read > 100 && read < 1900, `${read} were read`);
});

test("odd values anywhere in a stamp are read or refused by name", () => {
  const odd = [
    null,
    -1,
    0.5,
    1e308,
    "",
    "constructor",
    "x".repeat(5000),
    true,
    [],
    [[]],
    {},
    JSON.parse('{"__proto__":1}'),
  ];
  const random = seeded(2);
  let read = 0;
  for (let trial = 0; trial < 2000; trial++) {
    const copy = structuredClone(stamp);
    const places: [Record<string, unknown>, string][] = [];
    JSON.stringify(copy, function (key, value) {
      if (key) places.push([this, key]);
      return value;
    });
    const [holder, key] = places[random(places.length)];
    holder[key] = odd[random(odd.length + 1)];
    read += Number(isRead(packed(copy)));
  }
  assert.ok(read > 100 && read < 1900, `${read} were read`);
});

test("files are found by their contents, and embedded only when asked", async () => {
  const files = { "scan/a.npy": Uint8Array.of(0, 255, 7), "b.npy": Uint8Array.of(1) };
  const named = await stampFiles(files, false);
  assert.deepEqual(named[1], {
    name: "b.npy",
    sha256: createHash("sha256").update(files["b.npy"]).digest("hex"),
  });
  assert.deepEqual(await findFiles(named, [Uint8Array.of(2), Uint8Array.of(1)]), {
    files: { "b.npy": files["b.npy"] },
    missing: [named[0]],
  });
  const embedded = await stampFiles(files, true);
  assert.deepEqual(await findFiles(embedded, []), { files, missing: [] });
  assert.equal((await findFiles([{ ...embedded[0], base64: "AAAA" }], [])).missing.length, 1);
  await assert.rejects(findFiles([{ ...embedded[0], base64: "*" }], []), /scan\/a\.npy: .* damaged/);
});

test("the hash is that of the numbers shown, as float64", async () => {
  const plane = { values: Float32Array.of(1, 0.5), width: 2, height: 1 };
  const hash = await hashOf({
    layout: { panels: [] },
    complete: true,
    contents: [
      { kind: "images", tiles: [{ label: "a", plane }], quantity: "", signed: false },
      { kind: "chart", series: [{ label: "b", x: [0, 1], y: [0.1, null], deviation: [2, 3] }], x: {}, y: {} },
      { kind: "table", headings: [[], ["c"]], rows: [{ names: [], cells: [{ value: 4, deviation: null }] }] },
    ],
  });
  const numbers = Float64Array.of(1, 0.5, 0, 1, 0.1, Infinity, 2, 3, 4, Infinity);
  assert.equal(hash, createHash("sha256").update(numbers).digest("hex"));
});

test("PNG chunks have the checksums and contents that zlib finds", () => {
  const picture = Buffer.from(
    pictureUrl(Uint8Array.of(0, 1), 2, [0, 0, 0, 9, 9, 9], 2).split(",")[1],
    "base64",
  );
  const png = Buffer.from(withMetadata(picture, 254, stampToXmp(stamp)));
  const chunks = new Map<string, Buffer>();
  for (let at = 8; at < png.length; at += png.readUInt32BE(at) + 12) {
    const body = png.subarray(at + 4, at + 8 + png.readUInt32BE(at));
    assert.equal(png.readUInt32BE(at + 4 + body.length), crc32(body));
    chunks.set(body.toString("latin1", 0, 4), body.subarray(4));
  }
  assert.deepEqual([...chunks.keys()], ["IHDR", "pHYs", "iTXt", "PLTE", "IDAT", "IEND"]);
  assert.equal(chunks.get("pHYs")!.readUInt32BE(), 10_000);
  assert.deepEqual([...inflateSync(chunks.get("IDAT")!)], [0, 0, 0, 1, 1, 2, 0, 0, 0, 0]);
  assert.deepEqual(readStamp("figure.png", png), stamp);
});
