// A rough model from boxes and cylinders, searched by shape and as a sub-part at each change.
import { link, type View } from "../../address";
import { inspect } from "../../api/parts";
import { call, upload } from "../../api/requests";
import type { Found, Hit } from "../../api/types";
import { withArrows } from "../../ui/arrows";
import { filterField, labelled } from "../../ui/controls";
import { fill, h, refill, type Child } from "../../ui/dom";
import { rowContent } from "../../ui/hit_rows";
import { empty, remarksOn, Slot } from "../../ui/messages";
import { Rig } from "../../viewer/rig";
import { Solid } from "../../viewer/solid";
import { Viewer } from "../../viewer/viewer";
import { lengthUnit } from "../../words/numbers";
import { verdictOn, WEAK_BELOW } from "../../words/verdicts";
import { shapeEditor } from "./editor";
import { NEW_SHAPES, newShape, setCut, shapesOfLink } from "./shapes";

// Milliseconds without a key before the sketch is searched.
const PAUSE_MS = 200;

const LISTS = { shape: "Parts of this shape", subpart: "As a sub-part of others" };

type SketchWords = {
  kind: keyof typeof LISTS;
  part: string;
  where?: string;
  "any-size": boolean;
  "same-size": boolean;
};

function hitRows(found: Found, words: SketchWords): Child[] {
  const rows = (hits: Hit[]) => {
    const links = hits.map((hit) =>
      h(
        "a",
        { class: "row", href: link("search", { ...words, hit: hit.name }) },
        ...rowContent({ ...hit, verdict: verdictOn(hit), hit }),
      ),
    );
    return withArrows(h("div", { class: "hits" }, ...links));
  };
  const good = found.hits.filter((hit) => hit.score >= WEAK_BELOW[words.kind]);
  const weak = found.hits.slice(good.length);
  return [
    ...remarksOn(found),
    good.length > 0
      ? rows(good)
      : empty("Nothing comes close", words["same-size"] && "Try any size."),
    weak.length > 0 && h("details", {}, h("summary", {}, "Weak matches"), rows(weak)),
  ];
}

export const sketch: View = (root, address, life) => {
  const shapes = shapesOfLink(address.get("shapes"));
  const viewer = new Viewer("The sketch", new Rig(), life);
  const editors = h("div", { class: "stack" });
  const slots = {
    shape: new Slot(h("div", { class: "scrolling" }), life),
    subpart: new Slot(h("div", { class: "scrolling" }), life),
  };
  let timer = 0;

  const run = () => {
    // The sketch is modelled once, and the viewer alone says what is wrong with it.
    const sent = upload("sketch.json", new Blob([JSON.stringify({ akin_sketch: shapes })]), life);
    const modelled = sent.then(async ({ upload: part }) => ({
      part,
      faces: (await inspect({ part }, life)).faces,
    }));
    void viewer.load(async (signal) => {
      const { part, faces } = await modelled;
      return [(await Solid.load({ part }, signal)).describe(faces)];
    });
    for (const kind of ["shape", "subpart"] as const)
      void slots[kind].load(async (signal) => {
        const part = (await modelled.catch(() => undefined))?.part;
        if (!part) return [];
        const isAnySize = address.has("any-size");
        const words = {
          kind,
          part,
          where: address.get("where"),
          "any-size": isAnySize,
          "same-size": !isAnySize,
        };
        return hitRows(await call<Found>("search", words, signal), words);
      });
  };
  const changed = () => {
    address.set({ shapes: JSON.stringify(shapes) });
    clearTimeout(timer);
    timer = setTimeout(run, PAUSE_MS);
  };
  const edit = (change: () => unknown) => {
    change();
    drawEditors();
    changed();
  };
  const drawEditors = () => {
    const all = shapes.map((shape, i) =>
      shapeEditor(shape, `${i}`, {
        changed,
        setCut: (isCut) => edit(() => setCut(shape, shapes, isCut)),
        remove: shapes.length > 1 ? () => edit(() => shapes.splice(i, 1)) : undefined,
      }),
    );
    refill(editors, ...all);
  };
  const adders = NEW_SHAPES.map((what) => {
    const add = () => {
      edit(() => shapes.push(newShape(what, shapes)));
      editors.lastElementChild?.querySelector("input")?.focus();
    };
    return h("button", { onclick: add }, `Add a ${what}`);
  });
  const anySize = h("input", { type: "checkbox", checked: address.has("any-size") });
  anySize.addEventListener("change", () => {
    address.set({ "any-size": anySize.checked });
    run();
  });
  const results = (kind: keyof typeof LISTS) =>
    h(
      "section",
      { class: "panel results", "aria-label": LISTS[kind] },
      h("div", { class: "heading" }, h("h2", {}, LISTS[kind])),
      slots[kind].element,
    );

  const heading = h(
    "div",
    { class: "wide titled" },
    h("h1", {}, "Sketch"),
    h(
      "span",
      { class: "quiet" },
      `Lengths are in ${lengthUnit() === "mm" ? "millimetres" : "inches"}`,
    ),
  );
  const below = h(
    "div",
    { class: "below stack" },
    h("div", { class: "actions compact" }, ...adders),
    editors,
  );
  fill(
    root,
    h("div", { class: "bar" }, heading, filterField(address, run), labelled("Any size", anySize)),
    h(
      "div",
      { class: "panels sketch" },
      h("div", { class: "panel query" }, viewer.element, below),
      results("shape"),
      results("subpart"),
    ),
  );
  life.addEventListener("abort", () => clearTimeout(timer));
  drawEditors();
  run();
};
