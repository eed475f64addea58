// Elements are built from nodes and strings, never from markup, so users' text stays text.

export type Child = Node | string | false | null | undefined;

type Listener = (event: never) => void;
type Attributes = Record<string, string | number | boolean | undefined | Listener>;

/** An attribute that is false is left out, and a function listens, as `onclick` does to clicks. */
function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function")
      element.addEventListener(name.slice("on".length), value as EventListener);
    else if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? "" : `${value}`);
  }
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  fill(element, ...children);
  return element;
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(element, attributes);
  fill(element, ...children);
  return element;
}

/** Like `fill`. Where the focus was on an element with a `data-key`, its successor gets it. */
export function refill(parent: Element, ...children: Child[]): void {
  const focused = document.activeElement;
  const key = parent.contains(focused) ? focused?.getAttribute("data-key") : undefined;
  fill(parent, ...children);
  if (key) focusKey(parent, key);
}

export function focusKey(parent: Element, key: string): void {
  const selector = `[data-key="${CSS.escape(key)}"]`;
  parent.querySelector<HTMLElement>(selector)?.focus({ preventScroll: true });
}

export function table(headings: Child[], rows: Child[][]): HTMLElement {
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text)))),
    h("tbody", {}, ...rows.map((cells) => h("tr", {}, ...cells.map((cell) => h("td", {}, cell))))),
  );
}

/** Terms with their values. A term without a value is left out. */
export function terms(rows: [string, Child][]): HTMLElement {
  const given = rows.filter(([, value]) => value);
  return h("dl", {}, ...given.flatMap(([term, value]) => [h("dt", {}, term), h("dd", {}, value)]));
}

/** Says what a colour means. */
export function swatch(colour: string, text: string): HTMLElement {
  const dot = h("i", { class: "swatch" });
  dot.style.background = colour;
  return h("span", { class: "key" }, dot, text);
}

/** A heading that only a screen reader shows. */
export function unseenTitle(text: string): HTMLElement {
  return h("h1", { class: "unseen" }, text);
}
