import { report } from "../../services/notices.ts";
import { mainBench } from "../../state/bench.ts";
import { Button, Dialog } from "../../ui/index.ts";
import { EXAMPLES } from "../examples.ts";
import { showTour } from "../tour/Tour.tsx";
import "./examples.css";

export function ExamplesDialog({ onClose }: { onClose: () => void }) {
  const groups = [...new Set(EXAMPLES.map(({ group }) => group))];
  return (
    <Dialog
      title="Examples"
      size="wide"
      onClose={onClose}
      actions={<Button onClick={showTour}>Take the tour</Button>}
    >
      {groups.map((group) => (
        <section key={group} class="examples">
          <h3>{group}</h3>
          {EXAMPLES.filter((example) => example.group === group).map(({ title, summary, experiment }) => (
            <button
              key={title}
              type="button"
              onClick={() => mainBench.open(experiment).then(onClose, report)}
            >
              <strong>{title}</strong>
              <span class="help">{summary}</span>
            </button>
          ))}
        </section>
      ))}
    </Dialog>
  );
}
