import { notify } from "../../services/notices.ts";
import { download, fileStem } from "../../exchange/download.ts";
import { neededBy } from "../../exchange/references.ts";
import { summaryOf } from "../agreement.ts";
import type { Drawn } from "../desk.ts";
import { hashOf } from "../figure.ts";
import { letterOf } from "../layout.ts";
import { type Stamp, stampFiles } from "../stamp.ts";
import { numbersCsv } from "./numbers.ts";
import { toPng } from "./raster.ts";
import { sheetElement, toSvg } from "./svg.tsx";

export type Format = "svg" | "pdf" | "png" | "csv";

export interface SaveOptions {
  dpi: number;
  /** Whether the user's files go into the figure. */
  embed: boolean;
  /** Whether the CSV lists the images' pixels. */
  pixels: boolean;
}

async function stampOf(drawn: Drawn, embed: boolean): Promise<Stamp> {
  const { job, results, layout } = drawn;
  const { view, ...experiment } = job.experiment;
  return {
    version: 1,
    program: results.catalogue.version,
    backend: results.backend,
    sha256: await hashOf(drawn),
    summary: summaryOf(drawn),
    experiment: { version: 1, ...experiment, figure: { ...layout } },
    files: await stampFiles(neededBy(experiment, job.files), embed),
  };
}

async function contentsOf(drawn: Drawn, format: Format, { dpi, embed, pixels }: SaveOptions) {
  if (format === "csv") return numbersCsv(drawn, pixels);
  const [sheet, stamp] = [
    sheetElement(drawn, drawn.job.experiment.title ?? "Figure"),
    await stampOf(drawn, embed),
  ];
  if (format === "svg") return toSvg(sheet, stamp);
  if (format === "png") return toPng(sheet, stamp, dpi);
  const { bytes, lacking } = await (await import("./pdf.ts")).toPdf(sheet, stamp);
  if (lacking.length > 0)
    notify(
      `The PDF's font lacks ${lacking.join(" ")}, so a box stands there. SVG and PNG keep every character.`,
    );
  return bytes;
}

export async function save(drawn: Drawn, format: Format, options: SaveOptions): Promise<void> {
  const faulty = drawn.contents.findIndex(({ kind }) => kind === "problem");
  if (faulty >= 0)
    throw new Error(`Panel ${letterOf(faulty)} cannot be drawn. Change or remove it before exporting.`);
  download(
    `${fileStem(drawn.job.experiment.title ?? "", "figure")}.${format}`,
    await contentsOf(drawn, format, options),
  );
}
