/** embed.js: the <pet-lab> element. It is a classic script, which any origin may load without CORS. */
import type { Experiment } from "../lib/index.ts";
import { encodeLink } from "../link.ts";
import { FRAME } from "./snippets.ts";

const SITE = new URL(".", (document.currentScript as HTMLScriptElement).src);

async function fetchLink(src: string): Promise<string> {
  const response = await fetch(src);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const experiment: Experiment = await response.json();
  return encodeLink({ ...experiment, view: { embed: true, ...experiment.view } });
}

class PetLab extends HTMLElement {
  static readonly observedAttributes = ["src", "link", "height", "title"];

  private readonly root = this.attachShadow({ mode: "open" });
  private frame?: HTMLIFrameElement;
  /** What is shown or on its way, so that a slow answer cannot replace a later one. */
  private wanted?: string;

  connectedCallback(): void {
    void this.show();
  }

  attributeChangedCallback(): void {
    if (this.isConnected) void this.show();
  }

  private async show(): Promise<void> {
    const [src, link] = [this.getAttribute("src"), this.getAttribute("link") ?? ""];
    const wanted = JSON.stringify([src, link]);
    if (wanted === this.wanted) return this.dress();
    this.wanted = wanted;
    try {
      const hash = src ? await fetchLink(src) : new URL(link, SITE).hash;
      if (wanted !== this.wanted) return;
      this.frame = document.createElement("iframe");
      Object.assign(this.frame, { allow: FRAME.allow, loading: "lazy", src: SITE.href + hash });
      Object.assign(this.frame.style, { display: "block", width: "100%", border: "0" });
      this.dress();
      this.root.replaceChildren(this.frame);
    } catch (error) {
      if (wanted !== this.wanted) return;
      const message = document.createElement("p");
      message.role = "alert";
      message.textContent = `The experiment ${src ?? link} could not be loaded (${(error as Error).message}). Check its address, and that it is JSON.`;
      this.root.replaceChildren(message);
    }
  }

  private dress(): void {
    this.frame?.setAttribute("title", this.title || FRAME.title);
    this.frame?.setAttribute("height", this.getAttribute("height") ?? FRAME.height);
  }
}

if (!customElements.get("pet-lab")) customElements.define("pet-lab", PetLab);
