// A part's FDAG, with its levels and sub-parts.
import { call, inspect, type Words } from "../api";
import { title } from "../cards";
import { choice, count, downloadButton, fill, h, labelled, Slot, table, type Child } from "../dom";
import { drawGraph } from "../graph";
import { BESIDE, DROPPED, inColour, MARKED } from "../reasons";
import { link, remember, subjectOf, type View } from "../route";
import type { History, Mapped } from "../types";
import { Viewer } from "../viewer";

const SOURCES: Record<string, string> = {
  recovered: "Recovered from its faces",
  freecad: "From FreeCAD",
  document: "From its feature document",
};

export const history: View = (root, state, life) => {
  const subject = subjectOf(state);
  const viewer = new Viewer("The part", life);
  const graph = h("div", { class: "graph" });
  const lists = new Slot(h("section", { class: "panel results" }), life);
  const reuse = new Slot(h("div", { class: "below" }), life);
  const chosen = (): Words => ({
    ...subject,
    level: state.get("level") ?? undefined,
    subpart: state.get("subpart") ?? undefined,
  });

  const drawReuse = () =>
    reuse.load(async (signal) => {
      const to = state.get("to") ?? "";
      const { systems } = await call<{ systems: string[] }>("aliases", {}, signal);
      const mapped = to
        ? await call<Mapped>("map", { ...chosen(), level: undefined, to }, signal)
        : undefined;
      const system = choice(
        { "": "none", ...Object.fromEntries(systems.map((name) => [name, name])) },
        to,
        (value) => {
          remember(state, "to", value);
          void drawReuse();
        },
      );
      const alone = h("input", {
        type: "checkbox",
        onchange: () => viewer.show(alone.checked ? chosen() : subject),
      });
      alone.addEventListener("change", () => (alone.checked ? viewer.paint(new Map()) : mark?.()));
      const rows = mapped?.mappings.map((row) => [
        row.feature,
        row.target ?? "unmapped",
        row.similarity.toFixed(2),
        row.attention,
      ]);
      return [
        h(
          "div",
          { class: "actions" },
          h(
            "span",
            { "data-needs": "download" },
            downloadButton("Save as STEP", "solid.step", "export", () => ({
              ...chosen(),
              as: "step",
            })),
          ),
          labelled("Show the solid", alone),
          labelled("Map to", system),
        ),
        rows && table(["Feature", "There", "Similarity", "Check"], rows),
      ];
    });

  let mark: (() => void) | undefined;
  const content = (design: History): Child[] => {
    const facesOf = (ids: number[]) => ids.flatMap((id) => design.nodes[id - 1]?.faces ?? []);
    const namesOf = (ids: number[]) => ids.map((id) => design.nodes[id - 1]?.name).join(", ");
    const buttons: HTMLElement[] = [];
    mark = () => {
      const subpart = design.subparts[Number(state.get("subpart")) - 1];
      const leftOut = design.levels[Number(state.get("level"))]?.left_out ?? [];
      viewer.paint(
        new Map(
          subpart
            ? [...inColour(subpart.attached_to, BESIDE), ...inColour(subpart.faces, MARKED)]
            : inColour(facesOf(leftOut), DROPPED),
        ),
      );
      fill(
        graph,
        drawGraph(design, subpart?.nodes ?? [], leftOut, (node) =>
          viewer.paint(new Map(inColour(node.faces, MARKED))),
        ),
      );
      for (const button of buttons)
        button.setAttribute(
          "aria-pressed",
          `${button.dataset.choice === (subpart ? `subpart ${subpart.id}` : `level ${state.get("level") ?? 0}`)}`,
        );
    };
    const option = (key: "level" | "subpart", id: number, heading: string, details: string) => {
      const choose = () => {
        remember(state, key === "level" ? "subpart" : "level", "");
        remember(state, key, `${id}`);
        mark?.();
        void viewer.show(subject);
        void drawReuse();
      };
      buttons.push(
        h(
          "button",
          { class: "row", "data-choice": `${key} ${id}`, onclick: choose },
          h("span", { class: "words" }, h("b", {}, heading), h("small", {}, details)),
        ),
      );
      return buttons.at(-1);
    };
    const levels = design.levels.map(({ level, left_out: out }) =>
      option(
        "level",
        level,
        `Level ${level}`,
        level ? `without ${count(out.length, "feature")}` : "the whole part",
      ),
    );
    const subparts = design.subparts.map(({ id, nodes }) =>
      option("subpart", id, `Sub-part ${id}`, namesOf(nodes)),
    );
    mark();
    void drawReuse();
    return [
      h("p", { class: "quiet" }, SOURCES[design.source]),
      h("h2", {}, "Levels"),
      ...levels,
      h("h2", {}, "Sub-parts"),
      ...subparts,
      !subparts.length && h("p", { class: "quiet" }, "It has none."),
    ];
  };

  const heading = h(
    "div",
    { class: "heading" },
    title(subject.part),
    h("a", { href: link("search", subject) }, "Search with it"),
  );
  const graphPanel = h(
    "section",
    { class: "panel" },
    h("div", { class: "heading" }, h("h2", {}, "What is built on what")),
    graph,
  );
  fill(
    root,
    h(
      "div",
      { class: "panels" },
      h("section", { class: "panel query" }, heading, viewer.element, reuse.element),
      graphPanel,
      lists.element,
    ),
  );
  void viewer.show(subject);
  void lists.load(async (signal) => content((await inspect(subject, signal)).history));
};
