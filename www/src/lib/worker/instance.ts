/** Instantiates the WebAssembly module in the leading worker and in the threads that follow it. */
import * as single from "#wasm/single";
import * as threaded from "#wasm/threaded";
import { hand, take } from "./handover.ts";
import { useMailbox } from "./host.ts";
import type { Lead } from "./protocol.ts";

const PAGES_PER_MIB = 16;
const INITIAL_MIB = 16;
/** Shared memory reserves its maximum at once, and phones refuse the larger sizes. */
const MAXIMUM_MIB = [4096, 2048, 1024];

export interface Instance {
  core: typeof single;
  memory: WebAssembly.Memory;
}

interface Invitation {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  receiver: number;
  mailbox?: SharedArrayBuffer;
}

function reserveSharedMemory(): WebAssembly.Memory {
  for (const mib of MAXIMUM_MIB) {
    try {
      const [initial, maximum] = [INITIAL_MIB * PAGES_PER_MIB, mib * PAGES_PER_MIB];
      return new WebAssembly.Memory({ initial, maximum, shared: true });
    } catch {
      continue;
    }
  }
  throw new Error("the device refused to reserve shared memory");
}

export async function lead({ module, ports, gpu }: Lead): Promise<Instance> {
  if (ports.length === 0) return { core: single, memory: single.initSync({ module }).memory };
  const memory = reserveSharedMemory();
  threaded.initSync({ module, memory });
  const builder = await threaded.initThreadPool(ports.length);
  const invitation: Invitation = { module, memory, receiver: builder.receiver(), mailbox: gpu?.mailbox };
  await Promise.all([...ports.map((port) => hand(port, invitation)), gpu && hand(gpu.port, memory)]);
  builder.build();
  useMailbox(gpu?.mailbox);
  return { core: threaded, memory };
}

/** Becomes a thread of the pool, and never returns. */
export async function follow(port: MessagePort): Promise<void> {
  const { module, memory, receiver, mailbox } = await take<Invitation>(port);
  threaded.initSync({ module, memory });
  useMailbox(mailbox);
  threaded.wbg_rayon_start_worker(receiver);
}
