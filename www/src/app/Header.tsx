import { Cpu, ExternalLink, LayoutGrid, Link, SunMoon } from "lucide-preact";
import { ExportButton, OpenButton } from "../exchange/index.tsx";
import { mainBench } from "../state/bench.ts";
import { isLocked, isOffered } from "../state/view.ts";
import { Button, plural } from "../ui/index.ts";
import { coreInfo } from "../services/core.ts";
import { showDialog } from "../services/dialogs.ts";
import { report } from "../services/notices.ts";
import { preference } from "../services/preferences.ts";
import { PAGES, route } from "../services/router.ts";
import { Welcome } from "./Welcome.tsx";

const TITLES = { lab: "Lab", lessons: "Lessons", studies: "Studies", figure: "Figure", manual: "Manual" };

const theme = preference("theme", "system");
theme.subscribe((name) => void (document.documentElement.dataset.theme = name));
route.subscribe(({ page }) => void (document.title = page === "lab" ? "petlab" : `${TITLES[page]} · petlab`));

function switchTheme() {
  const opposite = matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark";
  theme.value = theme.value === opposite ? "system" : opposite;
}

const show = (name: "ExamplesDialog" | "ShareDialog" | "EngineDialog") =>
  import("../lab/dialogs/index.ts").then(
    ({ [name]: Shown }) => showDialog((close) => <Shown onClose={close} />),
    report,
  );

const exportAnswers = () => import("../course/view/ExportAnswers.tsx");

export function Header() {
  const { page } = route.value;
  const view = mainBench.document.view.value;
  const embedded = page === "lab" && view.embed;
  const info = coreInfo.value;
  return (
    <header class="site-header">
      <a class="brand" href="#/lab">
        <img src="./icon.svg" alt="" width="22" height="22" />
        petlab
      </a>
      {!embedded && (
        <nav aria-label="Site">
          {PAGES.map((name) => (
            <a key={name} href={`#/${name}`} aria-current={name === page ? "page" : undefined}>
              {TITLES[name]}
            </a>
          ))}
        </nav>
      )}
      {page === "lab" && <Welcome />}
      <div class="site-actions">
        {page === "lab" && !embedded && isOffered(view, "examples") && (
          <Button
            kind="quiet"
            disabled={isLocked(view, "examples")}
            icon={LayoutGrid}
            onClick={() => show("ExamplesDialog")}
          >
            Examples
          </Button>
        )}
        {!embedded && <OpenButton />}
        {!embedded && <ExportButton load={page === "lessons" ? exportAnswers : undefined} />}
        {embedded && (
          <Button icon={ExternalLink} label="Open in a new tab" onClick={() => open(location.href)} />
        )}
        {page === "lab" && !embedded && (
          <Button kind="quiet" icon={Link} onClick={() => show("ShareDialog")}>
            Share
          </Button>
        )}
        <Button kind="quiet" icon={Cpu} onClick={() => show("EngineDialog")}>
          {info
            ? `${plural(info.threads, "thread")} · ${info.backend === "cpu" ? "SIMD" : "WebGPU"}`
            : "Starting"}
        </Button>
        <Button icon={SunMoon} label="Switch between light and dark" onClick={switchTheme} />
      </div>
    </header>
  );
}
