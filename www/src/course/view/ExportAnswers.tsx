import { Download } from "lucide-preact";
import { showDialog } from "../../services/dialogs.ts";
import { Button, Dialog, plural, TextField } from "../../ui/index.ts";
import { exportAnswers, exportMarks } from "../files.ts";
import { progress, update } from "../store.ts";

export function StudentFields() {
  const { student, number = "" } = progress.value;
  return (
    <>
      <TextField
        label="Name"
        placeholder="optional"
        value={student}
        onChange={(student) => update((old) => ({ ...old, student }))}
      />
      <TextField
        label="Student number"
        placeholder="optional"
        help="It gives you scans with noise of your own. Enter it before you begin."
        value={number}
        onChange={(text) => update((old) => ({ ...old, number: text.trim() || undefined }))}
      />
    </>
  );
}

function ExportAnswers({ onClose }: { onClose: () => void }) {
  const count = progress.value.lessons.flatMap(({ answers }) => answers).length;
  const actions = (
    <>
      {exportMarks.value && (
        <Button icon={Download} onClick={exportMarks.value}>
          Export the marks on view
        </Button>
      )}
      <Button kind="primary" icon={Download} disabled={count === 0} onClick={exportAnswers}>
        Export answers
      </Button>
    </>
  );
  return (
    <Dialog title="Export" onClose={onClose} actions={actions}>
      <div class="stack">
        <p>
          {count === 0
            ? "You have no answers yet."
            : `One file holds your ${plural(count, "answer")}, from all lessons, to hand in or to carry on elsewhere.`}
        </p>
        <StudentFields />
        <p class="help">
          To save a lesson’s images or curves, choose “Open in the full lab” beside its controls.
        </p>
      </div>
    </Dialog>
  );
}

export function showExport(): void {
  showDialog((close) => <ExportAnswers onClose={close} />);
}
