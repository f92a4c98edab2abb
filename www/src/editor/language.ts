/** The core's description of the language, fetched once. */
import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { Language, NameInfo } from "../lib/index.ts";
import { getLab } from "../services/core.ts";
import { report } from "../services/notices.ts";

export const language = signal<Language | undefined>(undefined);

export async function getLanguage(): Promise<Language> {
  return (language.value = language.peek() ?? (await (await getLab()).language()));
}

export function useLanguage(): Language | undefined {
  useEffect(() => void getLanguage().catch(report), []);
  return language.value;
}

/** Such as `blur(image, fwhm_mm)`. */
export function usage({ name, parameters }: NameInfo): string {
  return parameters.length > 0 ? `${name}(${parameters.join(", ")})` : name;
}
