import { useRef } from "preact/hooks";
import { Button } from "../ui/index.ts";

interface PickerProps {
  label: string;
  kind?: "primary";
  folder?: boolean;
  onPick: (files: File[]) => void;
}

/** A button that opens the system's file chooser. */
export function Picker({ label, kind, folder = false, onPick }: PickerProps) {
  const input = useRef<HTMLInputElement>(null);
  const choose = () => Object.assign(input.current!, { webkitdirectory: folder, value: "" }).click();
  return (
    <>
      <Button kind={kind} onClick={choose}>
        {label}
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
