import { call, type Words } from "../api";
import { listedCard } from "../cards";
import {
  choice,
  count,
  downloadButton,
  empty,
  fill,
  h,
  labelled,
  measure,
  Slot,
  type Child,
} from "../dom";
import { link, remember, type View } from "../route";
import type { Duplicates, Listed } from "../types";
import { RELATIONS } from "./compare";
import { whereField } from "./library";

const PAGE = 50;

function group(heading: string, parts: Listed[]): HTMLElement {
  const compare = h(
    "a",
    { href: link("compare", { a: parts[0]?.name, b: parts[1]?.name }) },
    "Compare",
  );
  return h(
    "section",
    { class: "group" },
    h("div", { class: "heading" }, h("h2", {}, heading), compare),
    h("div", { class: "members" }, ...parts.map(listedCard)),
  );
}

export const duplicates: View = (root, state, life) => {
  const slot = new Slot(h("section"), life);
  const words = (): Words => ({
    where: state.get("where") ?? undefined,
    "min-score": state.get("near") ?? undefined,
  });
  const page = async (list: HTMLElement, signal: AbortSignal, from?: string): Promise<Child[]> => {
    const found = await call<Duplicates>("duplicates", { ...words(), limit: PAGE, from }, signal);
    list.append(
      ...found.groups.map((entry) =>
        group(
          entry.process_differs ? "Identical but for tolerances or finish" : "Identical",
          entry.parts,
        ),
      ),
      ...found.related.map((entry) =>
        group(
          `${RELATIONS[entry.relation]}${entry.scale ? `, × ${measure(entry.scale)}` : entry.score < 1 ? `, ${entry.score.toFixed(2)}` : ""}`,
          entry.parts,
        ),
      ),
    );
    const more = h(
      "button",
      { class: "more", onclick: () => slot.load((later) => page(list, later, found.next)) },
      "Show more",
    );
    return list.childElementCount
      ? [list, found.next !== undefined && more]
      : [empty("No duplicates", `All ${count(found.searched, "part")} differ.`)];
  };
  const load = () => slot.load((signal) => page(h("div", { class: "groups" }), signal));
  const near = choice(
    { "": "None", "0.95": "0.95 or more", "0.9": "0.9 or more", "0.8": "0.8 or more" },
    state.get("near") ?? "",
    (value) => {
      remember(state, "near", value);
      void load();
    },
  );
  const report = (text: string, name: string, more: Words) =>
    downloadButton(text, name, "duplicates", () => ({ ...words(), ...more }));
  const reports = [
    report("CSV", "duplicates.csv", { csv: true }),
    report("Report", "duplicates.html", { html: "duplicates.html" }),
  ];
  fill(
    root,
    h("div", { class: "bar" }, whereField(state, load), labelled("Near copies", near), ...reports),
    slot.element,
  );
  void load();
};
