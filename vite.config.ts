import { defineConfig } from "vite";

export default defineConfig({
  root: "www",
  base: "./",
  worker: { format: "es" },
  build: { outDir: "../dist", emptyOutDir: true, target: "es2023", assetsInlineLimit: 0 },
});
