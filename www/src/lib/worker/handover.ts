/**
 * Passes shared memory from one worker to another. Firefox often fails to deliver the first such message
 * on a new channel, so the taker asks for it, and asks again if it does not arrive whole.
 */

/** Resolves once the other end has it. */
export function hand<Gift>(port: MessagePort, gift: Gift): Promise<void> {
  return new Promise((resolve) => {
    port.onmessage = ({ data }: MessageEvent<"ask" | "taken">) =>
      data === "ask" ? port.postMessage(gift) : resolve();
  });
}

export async function take<Gift>(port: MessagePort): Promise<Gift> {
  const gift = await new Promise<Gift>((resolve) => {
    const ask = () => port.postMessage("ask");
    port.onmessage = ({ data }: MessageEvent<Gift>) => resolve(data);
    port.onmessageerror = ask;
    ask();
  });
  port.postMessage("taken");
  // A browser may send that only when the task ends, and a thread of the pool never ends its next one.
  await new Promise((resolve) => setTimeout(resolve));
  return gift;
}
