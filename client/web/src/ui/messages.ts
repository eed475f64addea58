// Notices, and the places that show them. None floats over a view, and none outlasts it.
import type { Remarks } from "../api/types";
import { message, messageOf } from "../words/phrases";
import { fill, h, refill, type Child } from "./dom";

export function notice(kind: "error" | "warning" | "done", ...content: Child[]): HTMLElement {
  return h(
    "p",
    { class: `notice ${kind}`, role: kind === "error" ? "alert" : "status" },
    ...content,
  );
}

export function failureNotice(failure: unknown): HTMLElement {
  return notice("error", messageOf(failure));
}

/** What an answer about the whole library warns of. */
export function remarksOn({ complete, errors, warnings = [] }: Remarks): HTMLElement[] {
  const cause = errors?.[0]?.message ?? "some parts were not searched";
  const missing = complete === false ? [`Incomplete: ${cause}.`] : [];
  return [...missing, ...warnings].map((text) => notice("warning", message(text)));
}

export function empty(title: string, ...advice: Child[]): HTMLElement {
  return h("div", { class: "empty" }, h("strong", {}, title), h("p", {}, ...advice));
}

/** The strip under the header, for what belongs to no place in the view. */
export const banner = h("div", { class: "banner" });

/** Replaces what the banner says. With nothing, it clears it. */
export function announce(said?: HTMLElement): void {
  const close = h("button", { class: "plain", onclick: () => announce() }, "Close");
  fill(banner, said, said && close);
}

/** A place that shows the latest of the loads that are asked of it, or why that failed. */
export class Slot {
  private current = new AbortController();

  constructor(
    readonly element: HTMLElement,
    private readonly life: AbortSignal,
  ) {}

  /** Gives false where a later load, or the end of the view, has overtaken this one. */
  async load(work: (signal: AbortSignal) => Promise<Child[]>): Promise<boolean> {
    this.current.abort();
    this.current = new AbortController();
    const signal = AbortSignal.any([this.current.signal, this.life]);
    this.element.setAttribute("aria-busy", "true");
    const children = await work(signal).catch((failure: unknown) => [failureNotice(failure)]);
    if (signal.aborted) return false;
    refill(this.element, ...children);
    this.element.removeAttribute("aria-busy");
    return true;
  }
}
