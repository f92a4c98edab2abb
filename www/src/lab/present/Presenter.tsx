/** The bar above the lab in the presenter's view. Its style sheet does the rest. */
import { Minimize2, PanelLeft } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { useBench } from "../../state/bench.ts";
import { isHidden } from "../../state/view.ts";
import { Button } from "../../ui/index.ts";
import "./presenter.css";

export function Presenter() {
  const { document } = useBench();
  const [sides, setSides] = useState(false);
  const { title, description } = document.experiment.value;
  const has = (panel: string) => !isHidden(document.view.value, panel);
  const leave = () => document.setView({ present: undefined });
  useEffect(() => {
    function onKeyDown({ key, defaultPrevented, target }: KeyboardEvent) {
      if (key === "Escape" && !defaultPrevented && !(target as Element).closest("dialog, [role=dialog]"))
        leave();
    }
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [document]);
  return (
    <div class="presenter" data-sides={sides || !has("reconstruct")}>
      <p>
        <strong>{title}</strong> {description}
      </p>
      {has("reconstruct") && (has("object") || has("scan")) && (
        <Button
          icon={PanelLeft}
          label="Show the object and the scan"
          pressed={sides}
          onClick={() => setSides(!sides)}
        />
      )}
      <Button icon={Minimize2} label="Leave the presenter’s view" onClick={leave} />
    </div>
  );
}
