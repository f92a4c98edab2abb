/** Claims exported figures among dropped files. It is on the first screen, so all else loads when one arrives. */
import { onDrop } from "../services/drops.ts";

/** Above a figure with the most that can be embedded in it. */
const MOST_BYTES = 400 << 20;

onDrop(async (file) => {
  if (!/\.(svg|pdf|png)$/i.test(file.name) || file.size > MOST_BYTES) return false;
  const { openFigure } = await import("./reproduce.ts");
  return openFigure(file.name, new Uint8Array(await file.arrayBuffer()));
});
