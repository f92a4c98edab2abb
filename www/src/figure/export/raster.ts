import { withMetadata } from "../png.ts";
import { type Stamp, stampToXmp } from "../stamp.ts";
import { markup } from "./svg.tsx";

const POINTS_PER_INCH = 72;
const MOST_PIXELS = 1 << 27;

export async function toPng(sheet: SVGSVGElement, stamp: Stamp, dpi: number): Promise<Uint8Array> {
  const { baseVal: box } = sheet.viewBox;
  const [width, height] = [box.width, box.height].map((side) => Math.round((side * dpi) / POINTS_PER_INCH));
  const tooLarge = new Error(
    `${width} × ${height} pixels is more than this browser can draw. Choose a lower resolution.`,
  );
  if (width * height > MOST_PIXELS) throw tooLarge;

  // It is drawn with the system's fonts: text in an embedded font is left out if that has yet to load.
  const picture = new Image();
  picture.src = URL.createObjectURL(new Blob([markup(sheet)], { type: "image/svg+xml" }));
  await picture.decode().finally(() => URL.revokeObjectURL(picture.src));

  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  if (!context) throw tooLarge;
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  context.drawImage(picture, 0, 0, width, height);
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!blob) throw tooLarge;
  return withMetadata(new Uint8Array(await blob.arrayBuffer()), dpi, stampToXmp(stamp));
}
