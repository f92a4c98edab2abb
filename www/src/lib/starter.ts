/** The page's own petlab.js. It is the same library, but its labs begin on the small core of src/edition.rs. */
import { setFirstEdition } from "./runtime/edition.ts";

export * from "./index.ts";

setFirstEdition("starter");
