// The controls above the hits: the kind of search, its filter, and what else can be set.
import { choice, filterField, labelled, Segments } from "../../ui/controls";
import { h, refill } from "../../ui/dom";
import type { Kind } from "../../api/types";
import { KINDS, type Query } from "./query";

const PROCESS_WEIGHTS = { "": "Don't count", "4,2,1,1": "Count a little", process: "Count fully" };
const METHODS = { "": "Standard", paper: "Research baseline" };
const OPTION_KEYS = ["any-size", "same-size", "weights", "method"];

export class Options {
  readonly element: HTMLElement;
  private readonly kinds: Segments<Kind>;
  private readonly more = h("div", { class: "more-options" });

  constructor(
    private readonly query: Query,
    private readonly changed: () => void,
  ) {
    const { address } = query;
    this.kinds = new Segments("Kind of search", KINDS, query.kind, (kind) => {
      address.set({ kind });
      changed();
    });
    const opener = h("button", { onclick: () => open(this.more.hidden) }, "Options");
    const open = (isOpen: boolean) => {
      this.more.hidden = !isOpen;
      opener.setAttribute("aria-expanded", `${isOpen}`);
    };
    open(OPTION_KEYS.some((key) => address.has(key)));
    const filter = h("div", { class: "actions" }, filterField(address, changed), opener);
    this.element = h("div", { class: "options" }, this.kinds.element, filter, this.more);
  }

  /** Offers what goes with the present kind of search. */
  refresh(): void {
    const { kind, isMating } = this.query;
    this.kinds.show(kind);
    refill(
      this.more,
      !isMating && this.sizeField(),
      kind === "feature" && this.field("Fits and finish", "weights", PROCESS_WEIGHTS),
      !isMating && this.field("Scoring", "method", METHODS),
    );
  }

  private field(text: string, key: string, options: Record<string, string>): HTMLElement {
    const { address } = this.query;
    const select = choice(options, address.get(key) ?? "", (value) => {
      address.set({ [key]: value });
      this.changed();
    });
    select.dataset.key = key;
    return labelled(text, select);
  }

  private sizeField(): HTMLElement {
    const { address, takesSameSize, words } = this.query;
    const options: Record<string, string> = takesSameSize
      ? { "same-size": "Same size", "": "Nearest first", "any-size": "Any size" }
      : { "": "Same size", "any-size": "Any size" };
    const chosen = ["any-size", "same-size"].find((key) => words[key]) ?? "";
    const select = choice(options, chosen, (value) => {
      address.set({ "any-size": value === "any-size", "same-size": value === "same-size" });
      this.changed();
    });
    select.dataset.key = "size";
    return labelled("Size", select);
  }
}
