// Fields and buttons.
import type { Address } from "../address";
import { fetchFile, type Words } from "../api/requests";
import { makeOneStop, withArrows } from "./arrows";
import { h } from "./dom";
import { announce, failureNotice } from "./messages";

// Milliseconds for which a saved file stays in memory, so that the browser can write it out.
const SAVE_MS = 60_000;

export function labelled(text: string, control: HTMLElement, style = ""): HTMLElement {
  const ticks = control instanceof HTMLInputElement && control.type === "checkbox";
  const caption = h("span", {}, text);
  return h(
    "label",
    { class: `field ${style}` },
    ...(ticks ? [control, caption] : [caption, control]),
  );
}

/** The options are values with their texts. A value that is not among them is added. */
export function choice(
  options: Record<string, string> | [string, string][],
  value: string,
  chosen: (value: string) => void,
): HTMLSelectElement {
  const all = new Map(Array.isArray(options) ? options : Object.entries(options));
  if (!all.has(value)) all.set(value, value);
  const items = [...all].map(([key, text]) =>
    h("option", { value: key, selected: key === value }, text),
  );
  const select = h("select", { onchange: () => chosen(select.value) }, ...items);
  return select;
}

export function setPressed(button: Element, isPressed: boolean): void {
  button.setAttribute("aria-pressed", `${isPressed}`);
}

/** Buttons side by side, of which one is pressed. */
export class Segments<Value extends string> {
  readonly element: HTMLElement;

  constructor(
    label: string,
    options: Record<Value, string>,
    value: Value,
    chosen: (value: Value) => void,
  ) {
    const buttons = (Object.keys(options) as Value[]).map((key) => {
      const choose = () => {
        this.show(key);
        chosen(key);
      };
      return h("button", { value: key, onclick: choose }, options[key]);
    });
    this.element = withArrows(
      h("div", { class: "segments", role: "group", "aria-label": label }, ...buttons),
    );
    this.show(value);
  }

  show(value: Value): void {
    for (const button of this.element.querySelectorAll("button"))
      setPressed(button, button.value === value);
    makeOneStop(this.element);
  }
}

/** The field of the address's filter. */
export function filterField(address: Address, changed: () => void): HTMLInputElement {
  const take = () => {
    address.set({ where: input.value.trim() });
    changed();
  };
  const input = h("input", {
    class: "filter",
    "aria-label": "Filter",
    placeholder: "Filter, as in length < 100",
    title: "Such as: holes(diameter = 6.6) >= 4 and material = steel",
    spellcheck: "false",
    value: address.get("where"),
    onchange: take,
  });
  return input;
}

/** A button that saves the file which an operation answers with. */
export function downloadButton(
  text: string,
  name: string,
  operation: string,
  words: () => Words,
): HTMLElement {
  const save = async () => {
    if (button.hasAttribute("aria-disabled")) return;
    // A button that is really disabled would lose the focus.
    button.setAttribute("aria-disabled", "true");
    try {
      const href = URL.createObjectURL(await fetchFile(operation, words()));
      h("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
    } catch (failure) {
      announce(failureNotice(failure));
    }
    button.removeAttribute("aria-disabled");
  };
  const button = h("button", { onclick: save }, text);
  return button;
}

/** The two ways to export a list. */
export function reportButtons(stem: string, operation: string, words: () => Words): HTMLElement[] {
  return [
    downloadButton("CSV", `${stem}.csv`, operation, () => ({ ...words(), csv: true })),
    downloadButton("Report", `${stem}.html`, operation, () => ({
      ...words(),
      html: `${stem}.html`,
    })),
  ];
}

export const MESH_UNITS = { "": "millimetres", cm: "centimetres", m: "metres", in: "inches" };
