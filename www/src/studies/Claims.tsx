import { CircleCheck, CircleDashed, CircleX } from "lucide-preact";
import type { StudyReport } from "../lib/index.ts";
import { readerOf } from "./reader.ts";
import type { Claim } from "./study.ts";

const VERDICTS = {
  waiting: { Icon: CircleDashed, words: "Not yet computed" },
  holds: { Icon: CircleCheck, words: "Reproduces" },
  fails: { Icon: CircleX, words: "Does not reproduce" },
};

/** Each claim is judged from `report`, once there is one. */
export function Claims({ claims, report }: { claims: Claim[]; report?: StudyReport }) {
  return (
    <ul class="claims">
      {claims.map(({ claim, paper, test, judge }) => {
        const finding = report && judge(readerOf(report));
        const verdict = !finding ? "waiting" : finding.holds ? "holds" : "fails";
        const { Icon, words } = VERDICTS[verdict];
        return (
          <li key={claim} class="card stack" data-verdict={verdict}>
            <h2>{claim}</h2>
            <dl>
              <dt>Paper</dt>
              <dd>{paper}</dd>
              <dt>Here</dt>
              <dd>{finding?.ours ?? "…"}</dd>
              <dt>Test</dt>
              <dd class="help">{test}</dd>
            </dl>
            <p class="claim-verdict">
              <Icon size={16} aria-hidden="true" />
              {words}
            </p>
          </li>
        );
      })}
    </ul>
  );
}
