import { useRef } from "preact/hooks";

/** The latest value that was settled, so that controls do not jump while a run restarts. */
export function useSteady<T>(value: T, settled: boolean): T {
  const last = useRef(value);
  if (settled) last.current = value;
  return last.current;
}
