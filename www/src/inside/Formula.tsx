/** Maths whose symbols can be pointed at. */
import katex from "katex";
import "katex/dist/katex.min.css";
import { useLayoutEffect, useRef } from "preact/hooks";
import { SYMBOL, type Symbols } from "./script.ts";

interface FormulaProps {
  /** TeX, in which `@key` stands for one of the `symbols`. */
  line: string;
  symbols?: Symbols;
  /** The key of the symbol to light. */
  lit?: string;
}

/** It is set as inline maths, which breaks across lines where it would be clipped. */
export function Formula({ line, symbols = {}, lit }: FormulaProps) {
  const element = useRef<HTMLSpanElement>(null);
  const source = line.replace(
    SYMBOL,
    (_, key: string) => `{\\htmlData{symbol=${key}}{${symbols[key]?.tex ?? key}}}`,
  );
  useLayoutEffect(() => {
    const trust = ({ command }: { command: string }) => command === "\\htmlData";
    katex.render(`\\displaystyle ${source}`, element.current!, {
      throwOnError: false,
      strict: "ignore",
      trust,
    });
  }, [source]);
  useLayoutEffect(() => {
    for (const symbol of element.current!.querySelectorAll<HTMLElement>("[data-symbol]")) {
      symbol.classList.toggle("lit", symbol.dataset.symbol === lit);
    }
  }, [source, lit]);
  return <span ref={element} class="maths" />;
}
