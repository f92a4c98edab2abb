import { useEffect, useRef } from "preact/hooks";

/** Typeset maths. The typesetter loads at first use; if it cannot, the source is shown. */
export function Tex({ tex, display = false }: { tex: string; display?: boolean }) {
  const ref = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const element = ref.current!;
    let wanted = true;
    import("./typeset.ts").then(
      ({ typeset }) => wanted && typeset(tex, element, display),
      () => wanted && (element.textContent = tex),
    );
    return () => void (wanted = false);
  }, [tex, display]);
  return <span ref={ref} class={display ? "tex tex-display" : "tex"} />;
}
