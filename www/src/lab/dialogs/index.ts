export { EngineDialog } from "./EngineDialog.tsx";
export { ExamplesDialog } from "./ExamplesDialog.tsx";
export { ShareDialog } from "./ShareDialog.tsx";
