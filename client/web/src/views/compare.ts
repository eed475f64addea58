import { call, nameOf } from "../api";
import { title } from "../cards";
import { count, empty, entry, fill, h, labelled, Slot, swatch, scoreText, table } from "../dom";
import { link, type View } from "../route";
import type { Comparison } from "../types";
import { Viewer } from "../viewer";

const STATES: Record<string, { text: string; colour: string }> = {
  changed: { text: "changed", colour: "#f2b92b" },
  only_in_a: { text: "only in A", colour: "#e0504f" },
  only_in_b: { text: "only in B", colour: "#3aa655" },
  same: { text: "finish differs", colour: "#9c6ade" },
};

export const RELATIONS: Record<string, string> = {
  identical: "Identical",
  mirrored: "Mirror images",
  exported: "The same part, exported as a mesh",
  scaled: "Scaled copies",
  scaled_mirrored: "Scaled mirror images",
  near: "Near copies",
  different: "Different",
};

export const compare: View = (root, state, life) => {
  const [a, b] = [state.get("a") ?? "", state.get("b") ?? ""];
  const field = (side: "a" | "b", value: string) =>
    labelled(
      side.toUpperCase(),
      entry(
        nameOf(value),
        "lib/plate.step@2",
        (name) => (location.hash = link("compare", { a, b, [side]: name })),
      ),
      "wide",
    );
  const bar = h("div", { class: "bar" }, field("a", a), field("b", b));
  if (!a || !b) {
    fill(
      root,
      bar,
      empty(
        "Name two parts",
        "Or two revisions of one, as NAME@1 and NAME. Every hit and duplicate also links here.",
      ),
    );
    return;
  }
  const viewers = { a: new Viewer("Part A", life), b: new Viewer("Part B", life) };
  viewers.a.follow(viewers.b);
  viewers.b.follow(viewers.a);
  const panel = (name: string, viewer: Viewer) =>
    h(
      "section",
      { class: "panel" },
      h(
        "div",
        { class: "heading" },
        title(name),
        h("a", { href: link("search", { part: name }) }, "Open"),
      ),
      viewer.element,
    );
  const slot = new Slot(
    h("section", { class: "panel results", "aria-label": "Differences" }),
    life,
  );
  fill(
    root,
    bar,
    h("div", { class: "panels" }, panel(a, viewers.a), panel(b, viewers.b), slot.element),
  );
  void slot.load(async (signal) => {
    const result = await call<Comparison>("compare", { a, b }, signal);
    const changes = [
      ...result.faces.filter((face) => face.status !== "same"),
      ...result.faces.filter((face) => face.status === "same" && face.differences),
    ];
    // A mirror image would lie on the other part only if it were shown mirrored.
    if (!result.relation.includes("mirrored")) viewers.a.place(result.placement);
    for (const side of ["a", "b"] as const) {
      viewers[side].paint(
        new Map(changes.map((face) => [face[side] ?? 0, STATES[face.status]!.colour])),
      );
      void viewers[side].show({ part: side === "a" ? a : b });
    }
    const rows = changes.map((face) => [
      swatch(STATES[face.status]!.colour, STATES[face.status]!.text),
      `${face.a ?? "–"}`,
      `${face.b ?? "–"}`,
      face.differences,
    ]);
    const same = count(result.faces.length - changes.length, "face");
    return [
      h("h2", {}, RELATIONS[result.relation]),
      h(
        "p",
        {},
        `A in B ${scoreText(result.a_in_b, 3)}, B in A ${scoreText(result.b_in_a, 3)}. ${same} the same.`,
      ),
      result.differences.length > 0 &&
        h("ul", {}, ...result.differences.map((text) => h("li", {}, text))),
      rows.length > 0 && table(["Face", "A", "B", "Differences"], rows),
    ];
  });
};
