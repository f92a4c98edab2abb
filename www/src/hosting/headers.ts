/** The site's HTTP headers: one list for the local server, the service worker and `_headers`. */

/** Typeset maths positions its glyphs with style attributes, so those alone may be inline. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src-attr 'unsafe-inline'",
  "img-src 'self' data: blob:",
  "font-src 'self' data:",
  "connect-src 'self' data: blob:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** What shared memory, and so threads, need. */
export const ISOLATION_HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  // Chromium grants threads inside another site's iframe by this one alone.
  "Document-Isolation-Policy": "isolate-and-require-corp",
  // Lets a page that is itself isolated embed the lab.
  "Cross-Origin-Resource-Policy": "cross-origin",
};

export const HEADERS = {
  ...ISOLATION_HEADERS,
  "Content-Security-Policy": CONTENT_SECURITY_POLICY,
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};
