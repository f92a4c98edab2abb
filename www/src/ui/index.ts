export * from "./blocks.tsx";
export * from "./Button.tsx";
export * from "./choices.tsx";
export * from "./Dialog.tsx";
export * from "./Field.tsx";
export * from "./format.ts";
export * from "./inputs.tsx";
export * from "./use-size.ts";
