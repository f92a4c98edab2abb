import type { ComponentType } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { DropTarget } from "../exchange/index.tsx";
import "../figure/drop.ts";
import { LabPage } from "../lab/LabPage.tsx";
import { Button, Callout, ProgressBar } from "../ui/index.ts";
import { startFailure } from "./address.ts";
import { openDialog } from "../services/dialogs.ts";
import { Header } from "./Header.tsx";
import { type PageName, route } from "../services/router.ts";
import { Toasts } from "./Toasts.tsx";
import "./app.css";

type Page = ComponentType<{ path: string }>;

const LOADERS: Partial<Record<PageName, () => Promise<Page>>> = {
  lessons: () => import("../course/view/CoursePage.tsx").then((module) => module.CoursePage),
  manual: () => import("../manual/ManualPage.tsx").then((module) => module.ManualPage),
  studies: () => import("../studies/StudiesPage.tsx").then((module) => module.StudiesPage),
  figure: () => import("../figure/FigurePage.tsx").then((module) => module.FigurePage),
};

function CurrentPage({ page, path }: { page: PageName; path: string }) {
  const [loaded, setLoaded] = useState<{ Page?: Page; error?: Error }>({});
  const [crash, recover] = useErrorBoundary((error) => console.error(error));
  useEffect(() => {
    LOADERS[page]?.().then(
      (Page) => setLoaded({ Page }),
      () =>
        setLoaded({ error: new Error("This part of the site could not be loaded. Check the connection.") }),
    );
  }, []);
  const error: Error | undefined = crash ?? loaded.error ?? (page === "lab" ? startFailure.value : undefined);
  if (error) {
    const retry = <Button onClick={crash ? recover : () => location.reload()}>Try again</Button>;
    return (
      <div class="page-message">
        <Callout kind="error" actions={retry}>
          {crash && "The page met a fault of its own, and your work is kept. "}
          {error.message}
        </Callout>
      </div>
    );
  }
  if (page === "lab") return <LabPage />;
  if (loaded.Page) return <loaded.Page path={path} />;
  return (
    <div class="page-message">
      <ProgressBar label="Loading" />
    </div>
  );
}

export function App() {
  return (
    <>
      <Header />
      <main>
        <CurrentPage key={route.value.page} {...route.value} />
      </main>
      {openDialog.value}
      <DropTarget />
      <Toasts />
    </>
  );
}
