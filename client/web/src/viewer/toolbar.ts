// The buttons that lie on a viewer.
import * as THREE from "three";
import { withArrows } from "../ui/arrows";
import { Segments, setPressed } from "../ui/controls";
import { h } from "../ui/dom";
import { USUAL_DIRECTION } from "./framing";
import type { Rig } from "./rig";

// Straight from above there is no telling which way is up, so those two views lean by a hair.
const LEAN = 1e-4;

const STANDARD_VIEWS: Record<string, THREE.Vector3> = {
  Corner: USUAL_DIRECTION,
  Front: new THREE.Vector3(0, -1, 0),
  Back: new THREE.Vector3(0, 1, 0),
  Left: new THREE.Vector3(-1, 0, 0),
  Right: new THREE.Vector3(1, 0, 0),
  Top: new THREE.Vector3(0, -LEAN, 1),
  Bottom: new THREE.Vector3(0, -LEAN, -1),
};

function standardViews(rig: Rig, life: AbortSignal): HTMLElement {
  const select = h(
    "select",
    { "aria-label": "Standard view", onchange: () => rig.move(STANDARD_VIEWS[select.value]!) },
    h("option", { value: "", hidden: true }, "View"),
    ...Object.keys(STANDARD_VIEWS).map((name) => h("option", {}, name)),
  );
  // Once the part has been turned, the view is that one no longer, and can be chosen again.
  const refresh = () => {
    const chosen = STANDARD_VIEWS[select.value];
    if (chosen && chosen.angleTo(rig.direction) > LEAN) select.value = "";
  };
  rig.addEventListener("moved", refresh, { signal: life });
  return select;
}

function sectionControls(rig: Rig, life: AbortSignal): HTMLElement {
  const axes = new Segments(
    "Axis of the section",
    { x: "X", y: "Y", z: "Z" },
    rig.tools.axis,
    (axis) => rig.use({ axis, offset: 0 }),
  );
  const slider = h("input", {
    type: "range",
    "aria-label": "Place of the section",
    min: -1,
    max: 1,
    step: 0.01,
    oninput: () => rig.use({ offset: slider.valueAsNumber }),
  });
  const element = h("div", { class: "section" }, axes.element, slider);
  const refresh = () => {
    element.hidden = !rig.tools.isCut;
    axes.show(rig.tools.axis);
    slider.valueAsNumber = rig.tools.offset;
  };
  rig.addEventListener("tools", refresh, { signal: life });
  refresh();
  return element;
}

export function toolbar(rig: Rig, life: AbortSignal): HTMLElement {
  const toggle = (text: string, tool: "isCut" | "isTransparent" | "isMeasuring") => {
    const button = h("button", { onclick: () => rig.use({ [tool]: !rig.tools[tool] }) }, text);
    const refresh = () => setPressed(button, rig.tools[tool]);
    rig.addEventListener("tools", refresh, { signal: life });
    refresh();
    return button;
  };
  const buttons = h(
    "div",
    { role: "toolbar", "aria-label": "Ways to see the part" },
    h("button", { onclick: () => rig.fit() }, "Fit"),
    toggle("Section", "isCut"),
    toggle("Transparent", "isTransparent"),
    toggle("Measure", "isMeasuring"),
  );
  return h(
    "div",
    { class: "tools" },
    standardViews(rig, life),
    withArrows(buttons),
    sectionControls(rig, life),
  );
}
