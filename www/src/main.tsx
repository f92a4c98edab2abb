import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/blocks.css";
import { render } from "preact";
import { followAddress } from "./app/address.ts";
import { App } from "./app/App.tsx";
import { offerUpdates } from "./app/updates.ts";
import { onDrop, onOpenFiles } from "./services/drops.ts";
import { claimAnswers, claimCourseFile } from "./course/drops.ts";
import { installOffline } from "./hosting/offline.ts";

onDrop(claimCourseFile);
onOpenFiles(claimAnswers);

void installOffline().then(() => {
  followAddress();
  offerUpdates();
  render(<App />, document.getElementById("app")!);
});
