import { type Browser, launch } from "puppeteer-core";
import { findProgram } from "./browser.ts";

/** Playwright drives only its own build of Firefox; Puppeteer drives the one that people have. */
export function launchFirefox(): Promise<Browser> {
  return launch({
    browser: "firefox",
    executablePath: findProgram("PETLAB_FIREFOX", ["firefox-esr", "firefox"]),
    defaultViewport: { width: 1366, height: 768 },
    timeout: 120_000,
  });
}
