// Elements are built from nodes and strings, never from markup, so users' text stays text.
import { file, type Words } from "./api";

export type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined | ((event: Event) => void)>;

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? "" : `${value}`);
  }
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export function empty(title: string, ...advice: Child[]): HTMLElement {
  return h("div", { class: "empty" }, h("strong", {}, title), h("p", {}, ...advice));
}

export function notice(kind: "error" | "warning" | "done", text: string): HTMLElement {
  return h("p", { class: `notice ${kind}`, role: kind === "error" ? "alert" : "status" }, text);
}

export function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}

/** A place that shows the latest of the loads that are asked of it, or why that failed. */
export class Slot {
  private current = new AbortController();

  constructor(
    readonly element: HTMLElement,
    private readonly life: AbortSignal,
  ) {}

  async load(work: (signal: AbortSignal) => Promise<Child[]>): Promise<void> {
    this.current.abort();
    this.current = new AbortController();
    const signal = AbortSignal.any([this.current.signal, this.life]);
    this.element.setAttribute("aria-busy", "true");
    const children = await work(signal).catch((failure: unknown) => [
      notice("error", messageOf(failure)),
    ]);
    if (signal.aborted) return;
    fill(this.element, ...children);
    this.element.removeAttribute("aria-busy");
  }
}

export function labelled(text: string, control: HTMLElement, style = ""): HTMLElement {
  const ticks = control instanceof HTMLInputElement && control.type === "checkbox";
  const caption = h("span", {}, text);
  return h(
    "label",
    { class: `field ${style}` },
    ...(ticks ? [control, caption] : [caption, control]),
  );
}

export function choice(
  options: Record<string, string>,
  value: string,
  chosen: (value: string) => void,
) {
  const items = Object.entries(options).map(([key, text]) =>
    h("option", { value: key, selected: key === value }, text),
  );
  const select = h("select", { onchange: () => chosen(select.value) }, ...items);
  return select;
}

export function entry(value: string, placeholder: string, entered: (value: string) => void) {
  const input = h("input", {
    value,
    placeholder,
    spellcheck: "false",
    onchange: () => entered(input.value.trim()),
  });
  return input;
}

export function table(headings: string[], rows: Child[][]): HTMLElement {
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text)))),
    h("tbody", {}, ...rows.map((cells) => h("tr", {}, ...cells.map((cell) => h("td", {}, cell))))),
  );
}

export function swatch(colour: string, text = ""): HTMLElement {
  const dot = h("i", { class: "swatch" });
  dot.style.background = colour;
  return h("span", { class: "key" }, dot, text);
}

export function downloadButton(
  text: string,
  name: string,
  operation: string,
  words: () => Words,
): HTMLElement {
  const save = async () => {
    button.disabled = true;
    try {
      const href = URL.createObjectURL(await file(operation, words()));
      h("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (failure) {
      toast(notice("error", messageOf(failure)));
    }
    button.disabled = false;
  };
  const button = h("button", { onclick: save }, text);
  return button;
}

export function toast(...notices: HTMLElement[]): void {
  const close = h("button", { onclick: () => box.remove() }, "Close");
  const box = h("aside", { class: "toast" }, ...notices, close);
  document.querySelector(".toast")?.remove();
  document.body.append(box);
}

export function measure(value: number): string {
  return `${Number(value.toPrecision(4))}`;
}

/** Only a score of 1 is shown as 1, since that says that nothing differs. */
export function scoreText(score: number, decimals = 2): string {
  return (score < 1 ? Math.min(score, 1 - 10 ** -decimals) : score).toFixed(decimals);
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;
}
