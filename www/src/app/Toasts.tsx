import { X } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Button, Callout } from "../ui/index.ts";
import { announcement, dismiss, notices } from "../services/notices.ts";

export function Toasts() {
  const tray = useRef<HTMLDivElement>(null);
  // Showing it again lifts it above any open dialog.
  useLayoutEffect(() => {
    tray.current?.togglePopover?.(false);
    tray.current?.togglePopover?.(notices.value.length > 0);
  }, [notices.value]);
  const news = notices.value.findLast(({ kind }) => kind === "info");
  return (
    <aside aria-label="Messages">
      <div ref={tray} class="toasts" popover="manual">
        {notices.value.map((notice) => (
          <Callout
            key={notice.text}
            kind={notice.kind}
            actions={
              <>
                {notice.action && <Button onClick={notice.action.act}>{notice.action.label}</Button>}
                <Button icon={X} label="Dismiss" onClick={() => dismiss(notice)} />
              </>
            }
          >
            {notice.text}
          </Callout>
        ))}
      </div>
      <div class="visually-hidden" aria-live="polite">
        {news?.text}
      </div>
      <div class="visually-hidden" role="status">
        {announcement.value}
      </div>
    </aside>
  );
}
