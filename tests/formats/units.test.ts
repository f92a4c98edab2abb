/** A DICOM phantom's unit, through petlab.js in Node. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import type * as Petlab from "../../www/src/lib/index.ts";
import { dataPath, DIST, needsData } from "../browser/support/index.ts";

const { createLab } = (await import(pathToFileURL(join(DIST, "petlab.js")).href)) as typeof Petlab;
const lab = await createLab({ threads: 1 });
after(() => lab.close());

test("a PET's unit and SUV factor reach the summary, unless its values are scaled", needsData, async () => {
  const bytes = readFileSync(dataPath("dicom/ibsi_sts002_pet/000022.dcm"));
  bytes.write("BQML", bytes.indexOf("GML "));
  async function unitsOf(phantom: Petlab.PhantomSpec) {
    const experiment = { phantom, runs: [{ label: "em", algorithm: { name: "mlem" } }] };
    const session = await lab.open(experiment, { files: { pet: new Uint8Array(bytes) } });
    const { arrays } = await session.step("em", 1);
    const { summary } = session;
    await session.close();
    return [summary.arrays[0].unit, arrays[0].unit, summary.suv?.factor];
  }
  // The header has 99 kg and this dose, and is corrected for decay to the injection.
  assert.deepEqual(await unitsOf({ activity: "pet" }), ["Bq/ml", "Bq/ml", 99_000 / 433_344_096]);
  assert.deepEqual(await unitsOf({ activity: "pet", activity_scale: 2 }), ["", "", undefined]);
  assert.deepEqual(await unitsOf({ activity: { file: "pet", scale: 2 } }), ["", "", undefined]);
});
