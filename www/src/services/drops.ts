/** Parts of the page claim dropped or picked files here. What none claims is opened as data. */

/** Resolves to true if it has dealt with the file. It should look at the name and size before reading. */
export type DropHandler = (file: File) => Promise<boolean>;

const handlers = new Set<DropHandler>();

/** Returns a function that removes the handler. */
export function onDrop(handler: DropHandler): () => void {
  handlers.add(handler);
  return () => handlers.delete(handler);
}

/** Offers a file to each handler, the latest first, and says whether one took it. */
export async function offerDrop(file: File): Promise<boolean> {
  for (const handler of [...handlers].reverse()) if (await handler(file)) return true;
  return false;
}
