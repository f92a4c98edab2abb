/** core/gpu.js: the worker that owns the device, and projects arrays where they lie in the core's memory. */
import { take } from "../worker/handover.ts";
import { listen, post } from "../worker/parent.ts";
import type { GpuCommand, GpuReport } from "./link.ts";
import { Mailbox } from "./mailbox.ts";
import { type Projection, Projector } from "./projector.ts";

/** The words are laid out by `Device::run` in src/projector/gpu.rs. */
function readJob(words: Uint32Array, { buffer }: WebAssembly.Memory): Projection {
  return {
    direction: words[0] === 0 ? "forward" : "back",
    tables: new Uint32Array(buffer, words[1], words[2]),
    input: new Float32Array(buffer, words[3], words[4]),
    output: new Float32Array(buffer, words[5], words[6]),
  };
}

function fail(why: string): void {
  post<GpuReport>({ type: "failed", why });
}

async function serve(command: GpuCommand): Promise<void> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) return fail("this browser does not offer it to workers");
  const device = await adapter.requestDevice();
  void device.lost.then(() => fail("the device was lost"));
  const projector = await Projector.create(device);
  post<GpuReport>({ type: "ready" });
  const memory = await take<WebAssembly.Memory>(command.port);
  const mailbox = new Mailbox(command.mailbox);
  for (let words; (words = await mailbox.receive()); mailbox.finish()) {
    await projector.run(readJob(words, memory));
  }
}

listen<GpuCommand>((command) => void serve(command).catch((error: Error) => fail(error.message)));
