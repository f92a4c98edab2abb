/** Assembles the site and serves it on the port given, or on a free one if that is taken: [--watch] [PORT] */
import { parseArgs } from "node:util";
import { serve } from "./server.ts";
import { assembleSite } from "./site/assemble.ts";
import { watch } from "./site/watch.ts";

const { values, positionals } = parseArgs({
  options: { watch: { type: "boolean" } },
  allowPositionals: true,
});
const port = Number(positionals[0] ?? process.env.PORT ?? 8080);

await assembleSite();
const files = {};
const site = await serve({ port, files }).catch(() => serve({ files }));
console.log(`petlab is at ${site.url}`);
if (values.watch) await watch(files);
