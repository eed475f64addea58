// The user's part, the hits, and the chosen hit beside the part. Opening a part shows its copies
// and the parts of its shape; picking faces turns that into a search for them.
import { h } from "../../ui/dom";
import type { Match } from "../../ui/hit_rows";
import { Rig } from "../../viewer/rig";
import { partView } from "../part_frame";
import { HitList, type Choice } from "./hit_list";
import { HitPanel } from "./hit_panel";
import { Options } from "./options";
import { Query } from "./query";
import { QueryPanel } from "./query_panel";

export const search = partView("search", ({ subject, part, address, life }) => {
  const query = new Query(subject, address);
  const rig = new Rig();
  const queryPanel = new QueryPanel(query, part, rig, life, changed);
  const hitPanel = new HitPanel(query, part, rig, life);
  const options = new Options(query, changed);
  const hits = new HitList(query, life, (match, how) => void showHit(match, how));

  function run(): void {
    queryPanel.refresh();
    options.refresh();
    void hits.search();
  }

  function changed(): void {
    address.set({ hit: undefined });
    run();
  }

  async function showHit(match: Match | undefined, how: Choice): Promise<void> {
    // On a narrow screen the hit lies above or below the list.
    if (how === "click") hitPanel.element.scrollIntoView({ block: "nearest" });
    const [reasons] = await Promise.all([hitPanel.show(match), queryPanel.loaded]);
    if (!reasons) return;
    queryPanel.mark(reasons.onQuery);
    const hasMarks = reasons.onHit.some((mark) => !mark.isQuiet && mark.faces.length > 0);
    if (hasMarks && (how !== "first" || !queryPanel.isPickedInViewer)) rig.reveal();
  }

  // Esc in a field is about that field.
  const onKey = ({ key, target }: KeyboardEvent) => {
    if (key !== "Escape" || (target as Element).matches("input, select")) return;
    if (rig.tools.isMeasuring) rig.use({ isMeasuring: false });
    else queryPanel.clear();
  };
  addEventListener("keydown", onKey, { signal: life });

  run();
  const results = h(
    "section",
    { class: "panel results", "aria-label": "Hits" },
    options.element,
    hits.element,
  );
  return h("div", { class: "panels search" }, queryPanel.element, results, hitPanel.element);
});
