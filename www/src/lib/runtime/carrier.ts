/**
 * Takes a caller's array to the worker in a buffer that is handed back and used again. A message would copy
 * the array twice into new memory, which costs a third as much as a small projection.
 */
import type { NdArray } from "../api.ts";

/** Beside the projection of a larger array, new memory costs nothing. */
const MOST_KEPT_BYTES = 2 ** 24;

/** A result, with the buffer that carried its input. */
export type Returned<Result> = Result & { carried: Float32Array };

export class Carrier {
  private spare?: ArrayBuffer;

  async send<Result extends NdArray>(
    values: Float32Array,
    call: (carried: Float32Array, options: { transfer: Transferable[] }) => Promise<Returned<Result>>,
  ): Promise<Result> {
    const fits = this.spare && this.spare.byteLength >= values.byteLength;
    const buffer = fits ? this.spare! : new ArrayBuffer(values.byteLength);
    this.spare = undefined;
    const copy = new Float32Array(buffer, 0, values.length);
    copy.set(values);
    const { carried, ...result } = await call(copy, { transfer: [buffer] });
    if (carried.buffer.byteLength <= MOST_KEPT_BYTES) this.spare = carried.buffer as ArrayBuffer;
    return result as unknown as Result;
  }
}
