import { siteFiles } from "../../../scripts/site-files.ts";

const built = siteFiles().some((file) => file.includes("/core/starter/"));

/** Options for a test of the published site, which skips after scripts/serve's quick build, except in CI. */
export const needsStarter = { skip: !built && process.env.CI !== "true" && "dist/ has no starter core" };
