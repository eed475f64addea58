// A rough model from boxes and cylinders, searched by shape and as a sub-part at each change.
import { call, upload } from "../api";
import { choice, fill, h, labelled, Slot } from "../dom";
import { hitList } from "../hits";
import { link, remember, type View } from "../route";
import type { Found } from "../types";
import { Viewer } from "../viewer";
import { whereField } from "./library";

type Triple = [number, number, number];
type Primitive = { at: Triple; cut?: boolean } & (
  | { shape: "box"; size: Triple }
  | { shape: "cylinder"; diameter: number; height: number; axis: string }
);

const FIRST: Primitive[] = [{ shape: "box", size: [60, 40, 12], at: [0, 0, 0] }];
const PAUSE_MS = 200;

function isTriple(value: unknown): boolean {
  return Array.isArray(value) && value.length === 3;
}

function fromLink(text: string | null): Primitive[] {
  try {
    const shapes = JSON.parse(text ?? "") as Primitive[];
    if (
      shapes.length &&
      shapes.every(
        (shape) => isTriple(shape.at) && (shape.shape === "cylinder" || isTriple(shape.size)),
      )
    )
      return shapes;
  } catch {
    // A link that was cut off starts a new sketch.
  }
  return structuredClone(FIRST);
}

function topOf(shapes: Primitive[]): number {
  const heightOf = (shape: Primitive) =>
    shape.shape === "box" ? shape.size[2] : shape.axis === "z" ? shape.height : shape.diameter / 2;
  return Math.max(
    0,
    ...shapes.filter((shape) => !shape.cut).map((shape) => shape.at[2] + heightOf(shape)),
  );
}

function editor(shape: Primitive, changed: () => void, remove?: () => void): HTMLElement {
  const number = <Key extends PropertyKey>(text: string, holder: Record<Key, number>, key: Key) => {
    const take = () => {
      if (Number.isNaN(input.valueAsNumber)) return;
      holder[key] = input.valueAsNumber;
      changed();
    };
    const input = h("input", { type: "number", step: "any", value: holder[key], oninput: take });
    return labelled(text, input, "stacked");
  };
  const three = (texts: string[], values: Triple) =>
    ([0, 1, 2] as const).map((i) => number(texts[i]!, values, i));
  const select = (options: Record<string, string>, value: string, take: (value: string) => void) =>
    choice(options, value, (chosen) => {
      take(chosen);
      changed();
    });
  const sizes =
    shape.shape === "box"
      ? three(["Length", "Width", "Height"], shape.size)
      : [
          number("Diameter", shape, "diameter"),
          number("Height", shape, "height"),
          labelled(
            "Axis",
            select({ x: "X", y: "Y", z: "Z" }, shape.axis, (axis) => (shape.axis = axis)),
            "stacked",
          ),
        ];
  const sign = select(
    { add: "Add", cut: "Cut" },
    shape.cut ? "cut" : "add",
    (value) => (shape.cut = value === "cut"),
  );
  return h(
    "fieldset",
    { class: "primitive" },
    h("legend", {}, shape.shape === "box" ? "Box" : "Cylinder"),
    ...sizes,
    labelled("Material", sign, "stacked"),
    ...three(["At X", "At Y", "At Z"], shape.at),
    remove && h("button", { onclick: remove }, "Remove"),
  );
}

export const sketch: View = (root, state, life) => {
  const shapes = fromLink(state.get("shapes"));
  const viewer = new Viewer("The sketch", life);
  const editors = h("div", { class: "below" });
  const lists = { shape: new Slot(h("div"), life), subpart: new Slot(h("div"), life) };
  let timer = 0;

  const run = () => {
    const sent = upload("sketch.json", new Blob([JSON.stringify({ akin_sketch: shapes })]), life);
    for (const [kind, slot] of Object.entries(lists))
      void slot.load(async (signal) => {
        const words = {
          kind,
          part: await sent,
          where: state.get("where") ?? undefined,
          "any-size": state.has("any-size"),
        };
        signal.throwIfAborted();
        const found = await call<Found>("search", words, signal);
        if (kind === "shape") void viewer.show({ part: words.part });
        return hitList(found, (hit, ...children) =>
          h("a", { class: "row", href: link("search", { ...words, hit: hit.name }) }, ...children),
        );
      });
  };
  const changed = () => {
    remember(state, "shapes", JSON.stringify(shapes));
    clearTimeout(timer);
    timer = setTimeout(run, PAUSE_MS);
  };
  const edit = (change: () => unknown) => () => {
    change();
    drawEditors();
    changed();
  };
  const drawEditors = () => {
    const addBox = edit(() =>
      shapes.push({ shape: "box", size: [20, 20, 10], at: [0, 0, topOf(shapes)] }),
    );
    const addCylinder = edit(() =>
      shapes.push({
        shape: "cylinder",
        diameter: 10,
        height: 12,
        axis: "z",
        at: [0, 0, topOf(shapes)],
      }),
    );
    fill(
      editors,
      ...shapes.map((shape, i) =>
        editor(shape, changed, shapes.length > 1 ? edit(() => shapes.splice(i, 1)) : undefined),
      ),
      h(
        "div",
        { class: "actions" },
        h("button", { onclick: addBox }, "Add a box"),
        h("button", { onclick: addCylinder }, "Add a cylinder"),
      ),
    );
  };
  const anySize: HTMLInputElement = h("input", {
    type: "checkbox",
    checked: state.has("any-size"),
    onchange: edit(() => remember(state, "any-size", anySize.checked ? "true" : "")),
  });
  const results = (heading: string, slot: Slot) =>
    h(
      "section",
      { class: "panel results", "aria-label": heading },
      h("h2", {}, heading),
      slot.element,
    );

  fill(
    root,
    h("div", { class: "bar" }, whereField(state, run), labelled("Any size", anySize)),
    h(
      "div",
      { class: "panels" },
      h("section", { class: "panel query" }, viewer.element, editors),
      results("Parts of this shape", lists.shape),
      results("As a sub-part of others", lists.subpart),
    ),
  );
  life.addEventListener("abort", () => clearTimeout(timer));
  drawEditors();
  run();
};
