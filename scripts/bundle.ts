/** Assembles dist/ from www/ and the modules that scripts/wasm left in target/modules. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DIST } from "./server.ts";
import { assembleSite } from "./site/assemble.ts";
import { declarations } from "./site/declarations.ts";

await assembleSite();
writeFileSync(join(DIST, "petlab.d.ts"), declarations());
