// Two parts in one pose, side by side or laid over each other, with their changes marked.
import { link } from "../../address";
import { h } from "../../ui/dom";
import { title } from "../../ui/parts";
import { sphereAround, sphereToShow } from "../../viewer/framing";
import { COLOURS } from "../../viewer/materials";
import { Rig } from "../../viewer/rig";
import type { Mark, Solid } from "../../viewer/solid";
import { Viewer } from "../../viewer/viewer";
import { STATES, type Change } from "./changes";

export interface Side {
  name: string;
  solid: Solid;
}

export class Pair {
  readonly panels: [HTMLElement, HTMLElement];
  private readonly rig = new Rig();
  private readonly viewers: [Viewer, Viewer];
  private readonly headings: [HTMLElement, HTMLElement];
  private isOverlaid = false;
  private chosen?: Change;

  constructor(
    private readonly a: Side,
    private readonly b: Side,
    private readonly changes: Change[],
    life: AbortSignal,
  ) {
    this.viewers = [new Viewer("Part A", this.rig, life), new Viewer("Part B", this.rig, life)];
    const heading = (letter: string, { name }: Side) =>
      h(
        "div",
        { class: `heading side-${letter}` },
        h("b", { class: "letter" }, letter),
        title(name),
        h("a", { href: link("facts", { part: name }) }, "Facts"),
      );
    this.headings = [heading("A", a), heading("B", b)];
    this.panels = [
      h(
        "section",
        { class: "panel", "aria-label": "A" },
        h("div", { class: "headings" }, this.headings[0]),
        this.viewers[0].element,
      ),
      h(
        "section",
        { class: "panel", "aria-label": "B" },
        this.headings[1],
        this.viewers[1].element,
      ),
    ];
  }

  /** The overlay is in A's panel. There each part has its own tint, and both are transparent. */
  arrange(isOverlaid: boolean): void {
    const { a, b, viewers, panels, headings } = this;
    this.isOverlaid = isOverlaid;
    panels[0].classList.toggle("overlaid", isOverlaid);
    panels[1].hidden = isOverlaid;
    if (isOverlaid) headings[0].after(headings[1]);
    else panels[1].prepend(headings[1]);

    a.solid.colour = isOverlaid ? COLOURS.missing : COLOURS.plain;
    b.solid.colour = isOverlaid ? COLOURS.added : COLOURS.plain;
    viewers[1].hold([]);
    viewers[0].hold(isOverlaid ? [a.solid, b.solid] : [a.solid]);
    if (!isOverlaid) viewers[1].hold([b.solid]);
    this.show(this.chosen);
  }

  /** Turns to one change, or shows them all. */
  show(change?: Change): void {
    const { a, b, viewers } = this;
    this.chosen = change;
    // In an overlay a changed face shows as two, and its colour would only hide the rest.
    const all = this.changes.filter(({ status }) => status !== "changed" || !this.isOverlaid);
    const marksOn = (side: "a" | "b"): Mark[] => {
      if (change)
        return [
          {
            faces: change[side],
            colour: change.status === "changed" ? COLOURS.marked : STATES[change.status].colour,
          },
        ];
      return Object.entries(STATES).map(([status, { colour }]) => {
        const faces = all.filter((one) => one.status === status).flatMap((one) => one[side]);
        return { faces, colour, isQuiet: true };
      });
    };
    if (this.isOverlaid) {
      viewers[0].mark(marksOn("a"), marksOn("b"));
    } else {
      viewers[0].mark(marksOn("a"));
      viewers[1].mark(marksOn("b"));
    }

    // Both show the same place at the same scale, so that sizes can be compared by eye.
    if (change) this.rig.reveal();
    const whole = sphereAround([...a.solid.points(), ...b.solid.points()]);
    const marked = [a, b].flatMap(({ solid }) => solid.points(solid.facesToShow));
    for (const viewer of viewers) viewer.fit(sphereToShow(whole, marked));
  }
}
