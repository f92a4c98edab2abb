/** The files that the worker has been sent, and the readers that decode them. */
import { refusal } from "../checks.ts";
import { compileFrom } from "../environment.ts";
import type { PackedJob } from "../runtime/job.ts";
import type { ReaderUrls } from "./protocol.ts";

/** Made by readers.ts and called by the core; nothing between them looks inside. */
export type Decoder = (...args: never[]) => unknown;

interface Readers {
  loadDecoder(module: WebAssembly.Module): Promise<Decoder>;
}

export class FileStore {
  private readonly contents = new Map<number, Uint8Array>();
  private decoder?: Decoder;

  constructor(private readonly urls: ReaderUrls) {}

  drop(numbers: number[]): void {
    for (const number of numbers) this.contents.delete(number);
  }

  /** The job's files by name and, if it has any, their decoder. */
  async unpack(job: PackedJob) {
    this.drop(job.dropped);
    for (const [number, bytes] of job.added) this.contents.set(number, bytes);
    if (job.files.length > 0) this.decoder ??= await this.loadDecoder();
    const files = Object.fromEntries(job.files.map(([name, number]) => [name, this.contents.get(number)]));
    return [this.decoder, files] as const;
  }

  private async loadDecoder(): Promise<Decoder> {
    try {
      const script = import(/* @vite-ignore */ this.urls.script) as Promise<Readers>;
      const [readers, module] = await Promise.all([script, compileFrom(this.urls.module)]);
      return await readers.loadDecoder(module);
    } catch {
      throw refusal(
        "files",
        "the code that reads them could not be loaded. Check the connection and try again.",
      );
    }
  }
}
