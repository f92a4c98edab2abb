import { CircleCheck, CircleDashed, CircleHelp, CircleX } from "lucide-preact";
import type { StudyReport } from "../lib/index.ts";
import { type Claim, FULL_SIZE, judged, type Size } from "./study.ts";
import { VERDICTS } from "./verdict.ts";

const ICONS = { waiting: CircleDashed, holds: CircleCheck, fails: CircleX, open: CircleHelp };

/** Each claim is judged from `report`, once there is one. */
export function Claims({ claims, size, report }: { claims: Claim[]; size: Size; report?: StudyReport }) {
  return (
    <ul class="claims">
      {claims.map((claim) => {
        const [found, full] = [report && judged(claim, report, size), FULL_SIZE[claim.claim]];
        const Icon = ICONS[found?.verdict ?? "waiting"];
        return (
          <li key={claim.claim} class="card stack" data-verdict={found?.verdict ?? "waiting"}>
            <h2>{claim.claim}</h2>
            <dl>
              <dt>Paper</dt>
              <dd>{claim.paper}</dd>
              <dt>Here</dt>
              <dd>{found?.ours ?? "…"}</dd>
              <dt>Test</dt>
              <dd class="help">{claim.test}</dd>
            </dl>
            <p class="claim-verdict">
              <Icon size={16} aria-hidden="true" />
              {found ? VERDICTS[found.verdict] : "Not yet computed"}
            </p>
            {found?.reason && <p class="claim-reason">{found.reason}</p>}
            {size === "quick" && full && (
              <details class="help">
                <summary>Recorded at the full size: {VERDICTS[full.verdict].toLowerCase()}</summary>
                {full.ours} {full.reason}
              </details>
            )}
          </li>
        );
      })}
    </ul>
  );
}
