/** The one core that the whole page shares. */
import { signal } from "@preact/signals";
import { createLab, type Lab, type LabInfo, type LabOptions } from "../lib/index.ts";
import { notify } from "./notices.ts";
import { preference } from "./preferences.ts";

export type CoreChoice = Pick<LabOptions, "threads" | "backend">;

/** Undefined until it has started. */
export const core = signal<Lab | undefined>(undefined);
/** What is really in use. Call `refreshCoreInfo` after work that may have changed it. */
export const coreInfo = signal<LabInfo | undefined>(undefined);
export const coreChoice = preference<CoreChoice>("core", {});

let starting: Promise<Lab> | undefined;

export function refreshCoreInfo(): void {
  const [now, before] = [core.peek()?.info, coreInfo.peek()];
  if (now && (now.threads !== before?.threads || now.backend !== before.backend)) coreInfo.value = { ...now };
}

async function start(choice: CoreChoice): Promise<Lab> {
  const onNotice = (message: string) => {
    notify(message);
    refreshCoreInfo();
  };
  const [old, lab] = [core.peek(), await createLab({ ...choice, onNotice })];
  core.value = lab;
  refreshCoreInfo();
  old?.close();
  return lab;
}

export function getLab(): Promise<Lab> {
  return (starting ??= start(coreChoice.peek()).catch(() => start({})));
}

/** Moves to a core with other threads or another back end. Open experiments start again on it. */
export async function restartCore(choice: CoreChoice): Promise<void> {
  starting = Promise.resolve(await start(choice));
  coreChoice.value = choice;
}
