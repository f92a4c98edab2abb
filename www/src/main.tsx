import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/blocks.css";
import { render } from "preact";
import { followAddress } from "./app/address.ts";
import { App } from "./app/App.tsx";
import { offerUpdates } from "./app/updates.ts";
import { onDrop } from "./services/drops.ts";
import { claimCourseFile } from "./course/drops.ts";
import { installOffline } from "./hosting/offline.ts";

onDrop(claimCourseFile);

void installOffline().then(() => {
  followAddress();
  offerUpdates();
  render(<App />, document.getElementById("app")!);
});
