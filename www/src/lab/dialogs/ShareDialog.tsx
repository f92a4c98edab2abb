/** The experiment as a link, or as HTML for a course page, with controls hidden or locked. */
import { Check, Copy } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import { notify } from "../../services/notices.ts";
import { namedBy } from "../../exchange/references.ts";
import { elementSnippet, iframeSnippet } from "../../hosting/snippets.ts";
import { encodeLink } from "../../link.ts";
import { mainBench } from "../../state/bench.ts";
import type { View } from "../../state/view.ts";
import { Button, Callout, Dialog, Fold, Segmented, Switch } from "../../ui/index.ts";
import { Restrictions } from "./Restrictions.tsx";
import "./dialogs.css";

const FORMS = {
  link: {
    label: "Link",
    write: (link: string) => link,
    help: "It holds the whole experiment, drawing included. Nothing is stored on a server.",
  },
  iframe: {
    label: "Iframe",
    write: iframeSnippet,
    help: "For a course system that takes HTML and strips scripts.",
  },
  element: { label: "<pet-lab>", write: elementSnippet, help: "For a page of your own." },
};
type Form = keyof typeof FORMS;

/** Some mail and chat programs cut addresses at about this many characters. */
const LONG_LINK = 8000;

export function ShareDialog({ onClose }: { onClose: () => void }) {
  const experiment = mainBench.document.experiment.value;
  const [form, setForm] = useState<Form>("link");
  const [view, setView] = useState(mainBench.document.view.value);
  const [copied, setCopied] = useState("");
  const box = useRef<HTMLTextAreaElement>(null);

  const change = (fields: View) => setView({ ...view, ...fields });
  const shared = { ...experiment, view: { ...view, ...(form !== "link" && { embed: true }) } };
  const link = new URL(encodeLink(shared), location.href).href;
  const [text, files] = [FORMS[form].write(link), namedBy(experiment)];
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      box.current?.select();
      notify("This browser does not let the page copy. The text is selected: copy it yourself.");
    }
  }

  const done = copied === text;
  return (
    <Dialog
      title="Share"
      onClose={onClose}
      actions={
        <span aria-live="polite">
          <Button kind="primary" icon={done ? Check : Copy} onClick={copy}>
            {done ? "Copied" : "Copy"}
          </Button>
        </span>
      }
    >
      <div class="stack share">
        <Segmented
          label="Share as"
          value={form}
          options={Object.entries(FORMS).map(([value, { label }]) => ({ value: value as Form, label }))}
          onChange={setForm}
        />
        <textarea
          ref={box}
          aria-label="Text to copy"
          rows={4}
          readOnly
          value={text}
          onFocus={(event) => event.currentTarget.select()}
        />
        <p class="help">{FORMS[form].help}</p>
        {files.length > 0 && (
          <Callout kind="warning">
            Your files are not in the link: {files.join(", ")}. To pass them on too, export the experiment as
            a zip.
          </Callout>
        )}
        {link.length > LONG_LINK && (
          <Callout kind="warning">
            This link is long, and some programs will cut it short. An exported experiment file is safer.
          </Callout>
        )}
        <Switch
          label="Wait for Play"
          help="The runs start when the visitor asks."
          value={view.paused ?? false}
          onChange={(paused) => change({ paused: paused || undefined })}
        />
        <Fold title="Hide or lock controls">
          <Restrictions view={view} onChange={change} />
        </Fold>
      </div>
    </Dialog>
  );
}
