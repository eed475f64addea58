// The choice of one side of a comparison: a part, found by its words, and one of its revisions.
import { nameOf, revisionsOf, withoutRevision } from "../../api/parts";
import { choice } from "../../ui/controls";
import { h } from "../../ui/dom";
import { Finder } from "../../ui/finder";
import { Slot } from "../../ui/messages";
import { dateAndTime } from "../../words/numbers";

export class PartChooser {
  readonly element: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly revisions: Slot;
  private part = "";

  constructor(
    private readonly side: string,
    life: AbortSignal,
    private readonly chosen: (part: string) => void,
  ) {
    this.input = h("input", {
      "aria-label": `Part ${side}`,
      placeholder: "Find a part",
      onchange: () => this.takeText(),
    });
    this.input.addEventListener("focus", () => this.input.select());
    const finder = new Finder(this.input, {
      chosen: (part) => this.take(part.name),
      entered: () => this.takeText(),
    });
    this.revisions = new Slot(h("span", { class: "steady" }), life);
    this.element = h(
      "div",
      { class: "field wide" },
      h("b", {}, side),
      finder.element,
      this.revisions.element,
    );
  }

  /** The field stays in its place, so that the focus does too. */
  show(part: string): void {
    this.part = part;
    this.input.value = nameOf(withoutRevision(part));
    void this.revisions.load(async (signal) => {
      // The comparison itself reports a name that is wrong.
      const revisions = part ? await revisionsOf(part, signal).catch(() => []) : [];
      if (revisions.length < 2) return [];
      const latest = withoutRevision(part);
      const options = revisions.map(({ revision, time }, i): [string, string] =>
        i === 0
          ? [latest, `Revision ${revision}, the latest`]
          : [`${latest}@${revision}`, `Revision ${revision}, ${dateAndTime(time)}`],
      );
      const select = choice(
        options,
        part === `${latest}@${revisions[0]!.revision}` ? latest : part,
        (name) => this.take(name),
      );
      select.setAttribute("aria-label", `Revision of ${this.side}`);
      select.dataset.key = "revision";
      return [select];
    });
  }

  private takeText(): void {
    const text = this.input.value.trim();
    if (text !== nameOf(withoutRevision(this.part))) this.take(text);
  }

  private take(part: string): void {
    this.show(part);
    this.chosen(part);
  }
}
