import type { View } from "../../state/view.ts";
import { Segmented } from "../../ui/index.ts";

/** Each group of controls, by the ids that make it up. */
const GROUPS: Record<string, string[]> = {
  "Choice of object": [
    "phantom.preset",
    "phantom.section",
    "phantom.lesions",
    "phantom.interior_radius_mm",
    "phantom.activity_scale",
  ],
  Drawing: ["phantom.shapes", "regions"],
  "CT out of step": ["phantom.mismatch"],
  "Counts and noise": ["acquisition", "data"],
  "Scanner and grid": ["scanner", "grid"],
  "Algorithms and penalties": ["runs", "convergence"],
  "Adding and removing runs": ["add-run"],
  "Play and timeline": ["play"],
  Examples: ["examples"],
};

const STATES = [
  { value: "free", label: "Free" },
  { value: "lock", label: "Locked" },
  { value: "hide", label: "Hidden" },
];

/** Chooses what the visitor of a link may change. */
export function Restrictions({ view, onChange }: { view: View; onChange: (fields: View) => void }) {
  const stateOf = (ids: string[]) =>
    (["hide", "lock"] as const).find((state) => ids.every((id) => view[state]?.includes(id))) ?? "free";
  function set(ids: string[], chosen: string) {
    const listed = (state: "hide" | "lock") => {
      const all = [
        ...(view[state] ?? []).filter((id) => !ids.includes(id)),
        ...(chosen === state ? ids : []),
      ];
      return all.length > 0 ? all : undefined;
    };
    onChange({ hide: listed("hide"), lock: listed("lock") });
  }
  return (
    <div class="restrictions">
      {Object.entries(GROUPS).map(([title, ids]) => (
        <>
          <span>{title}</span>
          <Segmented
            label={title}
            value={stateOf(ids)}
            options={STATES}
            onChange={(state) => set(ids, state)}
          />
        </>
      ))}
    </div>
  );
}
