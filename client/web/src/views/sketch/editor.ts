// The fields of one shape of a sketch.
import type { Triple } from "../../api/types";
import { choice, labelled } from "../../ui/controls";
import { h } from "../../ui/dom";
import { millimetresPerUnit } from "../../words/numbers";
import type { Shape } from "./shapes";

const SHOWN_DECIMALS = 4;

interface Actions {
  changed(): void;
  setCut(isCut: boolean): void;
  remove?(): void;
}

/** `key` tells the shape's fields from those of the others. */
export function shapeEditor(shape: Shape, key: string, actions: Actions): HTMLElement {
  const field = (text: string, control: HTMLElement) => {
    control.dataset.key = `${key} ${text}`;
    return labelled(text, control, "stacked");
  };
  const number = <Key extends PropertyKey>(
    text: string,
    holder: Record<Key, number>,
    name: Key,
  ) => {
    const take = () => {
      if (Number.isNaN(input.valueAsNumber)) return;
      holder[name] = input.valueAsNumber * millimetresPerUnit();
      actions.changed();
    };
    const value = Number((holder[name] / millimetresPerUnit()).toFixed(SHOWN_DECIMALS));
    const input = h("input", { type: "number", step: "any", value, oninput: take });
    return field(text, input);
  };
  const three = (texts: [string, string, string], values: Triple) =>
    ([0, 1, 2] as const).map((i) => number(texts[i], values, i));
  const sizes = () => {
    if (shape.shape === "box") return three(["Length", "Width", "Height"], shape.size);
    const axis = choice({ x: "X", y: "Y", z: "Z" }, shape.axis, (chosen) => {
      shape.axis = chosen;
      actions.changed();
    });
    return [
      number("Diameter", shape, "diameter"),
      number("Height", shape, "height"),
      field("Axis", axis),
    ];
  };
  const material = choice({ add: "Add", cut: "Cut" }, shape.cut ? "cut" : "add", (chosen) =>
    actions.setCut(chosen === "cut"),
  );
  return h(
    "fieldset",
    { class: "primitive" },
    h("legend", {}, shape.shape === "box" ? "Box" : "Cylinder"),
    ...sizes(),
    field("Material", material),
    ...three(["At X", "At Y", "At Z"], shape.at),
    actions.remove && h("button", { onclick: actions.remove }, "Remove"),
  );
}
