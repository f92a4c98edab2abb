export { DrawLayer } from "./DrawLayer.tsx";
export { DrawTools } from "./DrawTools.tsx";
