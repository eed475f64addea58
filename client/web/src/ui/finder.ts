// A field that suggests parts as one types. The arrow keys go through them, and Enter takes one.
import { listParts } from "../api/catalog";
import type { Listed, Listing } from "../api/types";
import { count, size } from "../words/numbers";
import { messageOf } from "../words/phrases";
import { fill, h, type Child } from "./dom";
import { preferredMark, tags, title } from "./parts";
import { thumbnail } from "./thumbnails";

const MOST_SUGGESTIONS = 7;

interface Actions {
  /** A suggestion was taken. */
  chosen(part: Listed): void;
  /** Enter was pressed on the text itself. */
  entered(text: string): void;
  /** Whether the last suggestion is to see all that was found, which does as Enter does. */
  offersAll?: boolean;
}

let finders = 0;

export class Finder {
  readonly element: HTMLElement;
  private readonly id = `finder-${++finders}`;
  private readonly list = h("div", { role: "listbox", id: this.id, "aria-label": "Parts" });
  private readonly remark = h("p", { class: "quiet", role: "status" });
  private readonly popup = h(
    "div",
    { class: "suggestions", hidden: true, tabindex: -1 },
    this.list,
    this.remark,
  );
  private request = new AbortController();
  private active = -1;

  constructor(
    readonly input: HTMLInputElement,
    private readonly actions: Actions,
  ) {
    this.element = h("div", { class: "finder" }, input, this.popup);
    input.setAttribute("role", "combobox");
    input.setAttribute("aria-autocomplete", "list");
    input.setAttribute("aria-controls", this.id);
    input.autocomplete = "off";
    input.spellcheck = false;
    input.addEventListener("input", () => void this.suggest());
    input.addEventListener("keydown", (event) => this.onKey(event));
    input.addEventListener("blur", () => this.close());
    // A press on a suggestion must not take the focus, which would close them before the click.
    this.popup.addEventListener("mousedown", (event) => event.preventDefault());
    this.close();
  }

  private close(): void {
    this.request.abort();
    this.show([], "");
  }

  private show(options: HTMLElement[], remark: string): void {
    // A quick user goes to a suggestion before those for the last key have come.
    const wanted = this.list.children[this.active]?.textContent;
    fill(this.list, ...options);
    fill(this.remark, remark);
    this.list.hidden = options.length === 0;
    this.popup.hidden = options.length === 0 && !remark;
    this.input.setAttribute("aria-expanded", `${!this.list.hidden}`);
    this.activate(options.findIndex((option) => option.textContent === wanted));
  }

  private async suggest(): Promise<void> {
    const words = this.input.value.trim();
    if (!words) return this.close();

    this.request.abort();
    this.request = new AbortController();
    const { signal } = this.request;
    this.activate(-1);
    try {
      const found = await listParts({ words }, { limit: MOST_SUGGESTIONS }, signal);
      this.show(this.optionsOf(found, words), remarkOn(found));
    } catch (failure) {
      if (!signal.aborted) this.show([], messageOf(failure));
    }
    if (!signal.aborted) this.popup.dataset.words = words;
  }

  private optionsOf({ parts, total = 0 }: Listing, words: string): HTMLElement[] {
    const option = (act: () => void, ...content: Child[]) => {
      const take = () => {
        this.close();
        act();
      };
      return h("div", { role: "option", class: "row", onclick: take }, ...content);
    };
    const options = parts.map((part) =>
      option(
        () => this.actions.chosen(part),
        thumbnail(part.name),
        h("span", { class: "words" }, title(part.name), tags(part.metadata)),
        part.preferred && preferredMark(),
        h("small", {}, size(part.size)),
      ),
    );
    if (this.actions.offersAll && total > parts.length)
      options.push(option(() => this.actions.entered(words), `See all ${count(total, "part")}`));
    return options;
  }

  private activate(place: number): void {
    this.active = place;
    this.input.removeAttribute("aria-activedescendant");
    [...this.list.children].forEach((option, i) => {
      option.id = `${this.id}-${i}`;
      option.setAttribute("aria-selected", `${i === place}`);
      if (i !== place) return;
      this.input.setAttribute("aria-activedescendant", option.id);
      option.scrollIntoView({ block: "nearest" });
    });
  }

  private onKey(event: KeyboardEvent): void {
    const last = this.list.childElementCount - 1;
    if (event.isComposing) return;
    if (event.key === "ArrowDown" && last < 0) void this.suggest();
    else if (event.key === "ArrowDown") this.activate(this.active < last ? this.active + 1 : 0);
    else if (event.key === "ArrowUp") this.activate(this.active > 0 ? this.active - 1 : last);
    else if (event.key === "Enter") this.enter();
    else if (event.key === "Escape" && !this.popup.hidden) this.close();
    else return;
    event.preventDefault();
  }

  private enter(): void {
    const option = this.list.children[this.active];
    if (option instanceof HTMLElement) return option.click();
    this.close();
    this.actions.entered(this.input.value.trim());
  }
}

function remarkOn({ parts, approximate, complete }: Listing): string {
  if (complete === false) return "Some of the library did not answer, so parts may be missing.";
  if (parts.length === 0) return "No part has these words.";
  return approximate ? "No part has just these words. These come close." : "";
}
