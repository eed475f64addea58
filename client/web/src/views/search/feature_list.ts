// A part's features as chips: one for each group of like features, under their kind.
import { makeOneStop, withArrows } from "../../ui/arrows";
import { setPressed } from "../../ui/controls";
import { h } from "../../ui/dom";
import { capitalised, count, plural } from "../../words/numbers";
import type { Group, Picks } from "./picks";

// The chips of one kind that are shown until the user asks for the rest.
const MOST_CHIPS = 8;

interface Actions {
  point(faces: number[]): void;
  take(faces: number[], adds: boolean): void;
}

export class FeatureList {
  readonly element: HTMLElement;
  private readonly facesOfChip = new Map<HTMLElement, number[]>();
  private picked = new Set<number>();

  constructor(
    picks: Picks,
    private readonly actions: Actions,
  ) {
    const rows = picks.kinds.map(([kind, groups]) => this.row(capitalised(plural(kind)), groups));
    const none =
      rows.length === 0 &&
      h(
        "p",
        { class: "quiet" },
        "It has no holes, pockets or other features. Click its faces to search for them.",
      );
    this.element = withArrows(
      h("div", { class: "features", role: "group", "aria-label": "Features" }, ...rows, none),
    );
  }

  show(picked: number[]): void {
    this.picked = new Set(picked);
    for (const [chip, faces] of this.facesOfChip)
      setPressed(
        chip,
        faces.every((face) => this.picked.has(face)),
      );
    makeOneStop(this.element);
  }

  private row(heading: string, groups: Group[]): HTMLElement {
    const rest = groups.slice(MOST_CHIPS);
    const more = h("button", { class: "plain" }, `${rest.length} more`);
    more.addEventListener("click", () => this.unfold(more, more, rest));
    const chips = groups.slice(0, MOST_CHIPS).map((group) => this.chip(group));
    return h(
      "div",
      { role: "group", "aria-label": heading },
      h("span", { class: "quiet" }, heading),
      h("div", { class: "chips" }, ...chips, rest.length > 0 && more),
    );
  }

  /** Puts the groups' chips after an element, in place of the button that asked for them. */
  private unfold(button: HTMLElement, place: HTMLElement, groups: Group[]): void {
    const chips = groups.map((group) => this.chip(group));
    place.after(...chips);
    chips[0]?.querySelector("button")?.focus();
    button.remove();
    this.show([...this.picked]);
  }

  /** The chip of several features has further buttons: for one of them, and for their patterns. */
  private chip({ label, faces, features, patterns }: Group): HTMLElement {
    const all = this.button(label, label, faces);
    const one =
      features.length > 1 && this.button("one", `Just one of ${label}`, features[0].faces);
    const within = h("button", {}, count(patterns.length, "pattern"));
    const chip = h("span", { class: "chip" }, all, one, patterns.length > 0 && within);
    within.addEventListener("click", () => this.unfold(within, chip, patterns));
    return chip;
  }

  private button(text: string, name: string, faces: number[]): HTMLElement {
    const point = () => this.actions.point(faces);
    const leave = () => this.actions.point([]);
    const take = (event: MouseEvent) => {
      leave();
      this.actions.take(faces, event.shiftKey);
    };
    const button = h(
      "button",
      {
        title: name,
        "aria-label": name,
        onclick: take,
        onpointerenter: point,
        onpointerleave: leave,
        onblur: leave,
      },
      text,
    );
    button.addEventListener("focus", () => button.matches(":focus-visible") && point());
    this.facesOfChip.set(button, faces);
    return button;
  }
}
