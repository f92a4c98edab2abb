import { FileUp } from "lucide-preact";
import { useRef } from "preact/hooks";
import { Button, Callout, Dialog, ProgressBar } from "../ui/index.ts";

export interface OpenState {
  busy?: boolean;
  error?: string;
}

interface OpenProps extends OpenState {
  /** The files that an experiment waits for. */
  missing?: string[];
  onPick: (files: File[]) => void;
  onClose: () => void;
}

function Picker({ folder, onPick }: { folder?: boolean; onPick: OpenProps["onPick"] }) {
  const input = useRef<HTMLInputElement>(null);
  function choose() {
    Object.assign(input.current!, { webkitdirectory: folder, value: "" }).click();
  }
  return (
    <>
      <Button kind={folder ? "plain" : "primary"} onClick={choose}>
        {folder ? "Choose a folder" : "Choose files"}
      </Button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => onPick([...currentTarget.files!])}
      />
    </>
  );
}

export function OpenDialog({ busy, error, missing, onPick, onClose }: OpenProps) {
  return (
    <Dialog title="Open your own data" onClose={onClose}>
      <div class="stack">
        {error && <Callout kind="error">{error}</Callout>}
        {missing && <Callout>The experiment still needs {missing.join(", ")}.</Callout>}
        <div class="stack open-zone">
          <FileUp size={28} aria-hidden="true" />
          {busy ? (
            <ProgressBar label="Reading" />
          ) : (
            <p>Drop files, a folder or a zip anywhere on the page.</p>
          )}
          <div class="row">
            <Picker onPick={onPick} />
            <Picker folder onPick={onPick} />
          </div>
          <p class="help">They stay on this device.</p>
        </div>
        <dl class="open-kinds">
          <dt>Images</dt>
          <dd>NIfTI, DICOM, Interfile, PNG, JPEG</dd>
          <dt>Sinograms</dt>
          <dd>STIR Interfile, the header with its data</dd>
          <dt>Either</dt>
          <dd>NumPy, MATLAB, CSV, raw binary</dd>
          <dt>Experiments</dt>
          <dd>JSON, or a zip from Export</dd>
        </dl>
      </div>
    </Dialog>
  );
}
