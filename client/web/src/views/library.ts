import { call } from "../api";
import { card, listedCard, thumbnail, title } from "../cards";
import { count, empty, entry, fill, h, labelled, Slot, type Child } from "../dom";
import { chooser } from "../files";
import { remember, type View } from "../route";
import type { Family, Listed } from "../types";

const PAGE = 60;
export const FILTER_EXAMPLE = "holes(diameter = 6.6) >= 4 and length < 100";

export function whereField(state: URLSearchParams, changed: () => void): HTMLElement {
  const input = entry(state.get("where") ?? "", FILTER_EXAMPLE, (value) => {
    remember(state, "where", value);
    changed();
  });
  return labelled("Filter", input, "wide");
}

function nothing(filtered: boolean): HTMLElement {
  return filtered
    ? empty("No part passes", "Widen the filter.")
    : empty(
        "The library is empty",
        "Drop STEP, IGES, BREP, FreeCAD or mesh files on this page to check them in.",
      );
}

export const library: View = (root, state, life) => {
  const slot = new Slot(h("section"), life);
  const where = () => {
    const name = state.get("name")?.replaceAll('"', "");
    return [
      name && `name ~ "${name}"`,
      state.get("where") && (name ? `(${state.get("where")})` : state.get("where")),
    ]
      .filter(Boolean)
      .join(" and ");
  };
  const page = async (grid: HTMLElement, signal: AbortSignal, from?: string): Promise<Child[]> => {
    const { parts, next } = await call<{ parts: Listed[]; next?: string }>(
      "list",
      { limit: PAGE, from, where: where() || undefined },
      signal,
    );
    grid.append(...parts.map(listedCard));
    const more = h(
      "button",
      { class: "more", onclick: () => slot.load((later) => page(grid, later, next)) },
      "Show more",
    );
    return grid.childElementCount ? [grid, next !== undefined && more] : [nothing(where() !== "")];
  };
  const load = () => slot.load((signal) => page(h("div", { class: "grid" }), signal));
  const name = entry(state.get("name") ?? "", "bracket", (value) => {
    remember(state, "name", value);
    void load();
  });
  fill(
    root,
    h(
      "div",
      { class: "bar" },
      labelled("Name", name),
      whereField(state, load),
      chooser("Check files in", "checkIn"),
    ),
    slot.element,
  );
  void load();
};

// A family's members are made only when it is opened.
function branch(family: Family): HTMLElement {
  const heading = h(
    "summary",
    {},
    thumbnail(family.typical),
    title(family.typical),
    h("small", {}, count(family.count, "part")),
  );
  const open = () => {
    if (details.childElementCount === 1) details.append(members(family.families, family.parts));
  };
  const details = h("details", { class: "family", ontoggle: open }, heading);
  return details;
}

function members(groups: Family[], parts: { name: string }[]): HTMLElement {
  const items = groups.map((family) => (family.count > 1 ? branch(family) : card(family.typical)));
  return h("div", { class: "grid" }, ...items, ...parts.map((part) => card(part.name)));
}

export const families: View = (root, state, life) => {
  const slot = new Slot(h("section"), life);
  const load = () =>
    slot.load(async (signal) => {
      const tree = await call<{ families: Family[] }>(
        "families",
        { where: state.get("where") ?? undefined },
        signal,
      );
      return [tree.families.length ? members(tree.families, []) : nothing(state.has("where"))];
    });
  fill(root, h("div", { class: "bar" }, whereField(state, load)), slot.element);
  void load();
};
