export * from "./ColourBar.tsx";
export * from "./colours.ts";
export * from "./ImageView.tsx";
export * from "./picture.ts";
