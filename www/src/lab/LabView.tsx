import { useEffect } from "preact/hooks";
import { type Bench, BenchContext } from "../state/bench.ts";

/** The whole lab for one bench, laid out for the width that it is given. It computes while it is mounted. */
export function LabView({ bench }: { bench: Bench }) {
  const opened = bench.opened.value;
  useEffect(() => (opened ? bench.engine.watch() : undefined), [bench, opened]);
  return <BenchContext.Provider value={bench}></BenchContext.Provider>;
}
