/** Serves dist/ on the port given, or on a free one if that is taken. */
import { serve } from "./server.ts";

const site = await serve({ port: Number(process.argv[2]) }).catch(() => serve());
console.log(`petlab is at ${site.url}`);
