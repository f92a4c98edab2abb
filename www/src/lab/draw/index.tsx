export { DrawLayer } from "./DrawLayer.tsx";
export { DrawTools, ShapeInspector } from "./DrawTools.tsx";
