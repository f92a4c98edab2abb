import { Redo2, Undo2 } from "lucide-preact";
import type { Document } from "../state/document.ts";
import { Button } from "../ui/index.ts";

export function UndoButtons({ document }: { document: Document }) {
  return (
    <>
      <Button icon={Undo2} label="Undo" disabled={!document.canUndo.value} onClick={() => document.undo()} />
      <Button icon={Redo2} label="Redo" disabled={!document.canRedo.value} onClick={() => document.redo()} />
    </>
  );
}
