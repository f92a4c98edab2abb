/** Arimo has Arial's widths, with Greek, Cyrillic and mathematical signs. */
import regularUrl from "@expo-google-fonts/arimo/400Regular/Arimo_400Regular.ttf?url";
import boldUrl from "@expo-google-fonts/arimo/700Bold/Arimo_700Bold.ttf?url";
import { toBase64 } from "../bytes.ts";

export const FONT = "Arimo";

async function load(weight: "normal" | "bold", url: string) {
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok) throw new Error("The figure's font could not be loaded. Go online and try again.");
  return { weight, base64: toBase64(new Uint8Array(await response.arrayBuffer())) };
}

export const loadFonts = () => Promise.all([load("normal", regularUrl), load("bold", boldUrl)]);
