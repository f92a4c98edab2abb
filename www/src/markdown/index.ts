import "./prose.css";

export { type Addresses, Markdown } from "./Markdown.tsx";
