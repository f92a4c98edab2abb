/** Seeded numbers from 0 up to 1. */
export function generator(seed: number): () => number {
  let state = (seed * 7919 + 104_729) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}
