import { X } from "lucide-preact";
import { isLink } from "../link.ts";
import { report } from "../services/notices.ts";
import { preference } from "../services/preferences.ts";
import { mainBench } from "../state/bench.ts";
import { Button } from "../ui/index.ts";

const welcomed = preference("welcomed", false);
/** Whoever follows a link has come for what it shows. */
const cameByLink = isLink(location.hash);

function startTour(): void {
  welcomed.value = true;
  import("../lab/tour/Tour.tsx").then(({ showTour }) => showTour(), report);
}

/** One line for a first visit, until it is dismissed or another experiment is opened. */
export function Welcome() {
  if (welcomed.value || cameByLink || mainBench.openings.value > 1) return null;
  return (
    <p class="welcome">
      <span>Live PET reconstruction.</span>
      <button type="button" disabled={!mainBench.opened.value} onClick={startTour}>
        Take the tour
      </button>
      <Button icon={X} label="Dismiss the welcome" onClick={() => (welcomed.value = true)} />
    </p>
  );
}
