/** The formula of a step, a stage to a line, and what its symbols mean. */
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Plan } from "../lib/index.ts";
import { clamp, Fold } from "../ui/index.ts";
import { ArrayTile } from "./ArrayTile.tsx";
import { Formula } from "./Formula.tsx";
import { type Quantity, type Script, type Stage, symbolsOf } from "./script.ts";
import { number } from "./step.ts";

const MARGIN = 8;

function Definition({ quantity: { tex, name, meaning, value } }: { quantity: Quantity }) {
  return (
    <p class="definition">
      <Formula line={tex} /> <b>{name}</b>
      {Number.isFinite(value) && `, here ${number(value!)}`}. {meaning}
    </p>
  );
}

/** A definition beside its symbol, with its array where the stage does not show that. */
function Tip({ quantity, anchor, plan }: { quantity: Quantity; anchor: DOMRect; plan?: Plan }) {
  const tip = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = tip.current!;
    element.showPopover?.();
    const { width, height } = element.getBoundingClientRect();
    const below = anchor.bottom + height + 2 * MARGIN < innerHeight;
    element.style.left = `${clamp(anchor.left - 3 * MARGIN, MARGIN, innerWidth - width - MARGIN)}px`;
    element.style.top = `${below ? anchor.bottom + MARGIN : anchor.top - height - MARGIN}px`;
  });
  return (
    <div ref={tip} class="symbol-tip" popover="manual" role="tooltip">
      <Definition quantity={quantity} />
      {plan && quantity.array && <ArrayTile plan={plan} shown={quantity.array} label={quantity.name} />}
    </div>
  );
}

interface ListProps {
  plan: Plan;
  script: Script;
  stage: Stage;
  lit: string | undefined;
  onStage: (id: string) => void;
  onLit: (key: string | undefined) => void;
  /** Stand under the list. */
  children: ComponentChildren;
}

export function StageList({
  plan,
  script: { stages, symbols },
  stage,
  lit,
  onStage,
  onLit,
  children,
}: ListProps) {
  const list = useRef<HTMLOListElement>(null);
  const [anchor, setAnchor] = useState<DOMRect>();
  function point(symbol?: HTMLElement | null) {
    setAnchor(symbol?.getBoundingClientRect());
    onLit(symbol?.dataset.symbol);
  }
  const symbolAt = ({ target }: Event) => (target as Element).closest<HTMLElement>("[data-symbol]");
  useEffect(() => {
    const [column, item] = [
      list.current!.parentElement!,
      list.current!.querySelector<HTMLElement>(".current")!,
    ];
    column.scrollTop = clamp(
      column.scrollTop,
      item.offsetTop + item.offsetHeight - column.clientHeight,
      item.offsetTop,
    );
  }, [stage.id]);
  // A finger never leaves, so its tip goes at the next touch elsewhere, or when the page moves.
  useEffect(() => {
    if (!anchor) return;
    const stop = new AbortController();
    for (const type of ["pointerdown", "scroll"]) {
      addEventListener(
        type,
        (event) => (event.target instanceof Element && symbolAt(event) ? undefined : point()),
        { capture: true, signal: stop.signal },
      );
    }
    return () => stop.abort();
  }, [anchor]);

  return (
    <div class="inside-side">
      <ol
        ref={list}
        class="stage-list"
        onPointerOver={(event) => point(symbolAt(event))}
        onPointerLeave={(event) => event.pointerType !== "touch" && point()}
      >
        {stages.map(({ id, title, formula }, at) => (
          <li key={id} class={id === stage.id ? "current" : undefined} onClick={() => onStage(id)}>
            <button type="button" aria-current={id === stage.id ? "step" : undefined}>
              <span aria-hidden="true">{at + 1}</span>
              {title}
            </button>
            {formula.map((line) => (
              <Formula line={line} symbols={symbols} lit={lit} />
            ))}
          </li>
        ))}
      </ol>
      <Fold title="This stage’s symbols">
        {symbolsOf(stage).map((key) => (
          <div
            key={key}
            class={key === lit ? "symbol-entry lit" : "symbol-entry"}
            tabIndex={0}
            onFocus={() => onLit(key)}
            onBlur={() => onLit(undefined)}
            onPointerEnter={() => onLit(key)}
            onPointerLeave={() => onLit(undefined)}
          >
            <Definition quantity={symbols[key]} />
          </div>
        ))}
      </Fold>
      {children}
      {anchor && lit && symbols[lit] && (
        <Tip quantity={symbols[lit]} anchor={anchor} plan={stage.arrays.includes(lit) ? undefined : plan} />
      )}
    </div>
  );
}
