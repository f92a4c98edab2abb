/** HTML that puts a shared link into another page. */

export const FRAME = {
  title: "PET reconstruction lab",
  height: "720",
  allow: "cross-origin-isolated; clipboard-write; fullscreen",
};

function quoted(text: string): string {
  return `"${text.replaceAll("&", "&amp;").replaceAll('"', "&quot;").replaceAll("<", "&lt;")}"`;
}

export function iframeSnippet(link: string): string {
  const attributes = Object.entries({ src: link, width: "100%", ...FRAME });
  return `<iframe ${attributes.map(([name, value]) => `${name}=${quoted(value)}`).join(" ")}></iframe>`;
}

export function elementSnippet(link: string): string {
  const script = `<script defer src=${quoted(new URL("embed.js", link).href)}></script>`;
  return `${script}\n<pet-lab link=${quoted(new URL(link).hash)}></pet-lab>`;
}
