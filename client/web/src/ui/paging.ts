// A long list, which loads a page at a time. Back returns to the place where the user left it.
import type { Address } from "../address";
import { focusKey, h, type Child } from "./dom";
import { Slot } from "./messages";

// Milliseconds of rest after scrolling before the place is kept. Browsers limit how often it may be.
const REST_MS = 150;

interface Place {
  pages: number;
  scroll: number;
  /** The `data-key` of what was clicked last. */
  key?: string;
}

export interface Pages<Page> {
  fetch(from: string | undefined, signal: AbortSignal): Promise<Page>;
  /** Shows all the pages that have come so far. */
  show(pages: [Page, ...Page[]]): Child[];
}

export class PagedList<Page extends { next?: string }> {
  readonly element = h("div", { class: "paged" });
  private readonly slot: Slot;
  private pages: Page[] = [];
  private resting = 0;

  /** `scroller` is the element whose scroll bar moves the list. */
  constructor(
    private readonly source: Pages<Page>,
    private readonly scroller: HTMLElement,
    private readonly address: Address,
    life: AbortSignal,
  ) {
    this.slot = new Slot(this.element, life);
    const keepSoon = () => {
      clearTimeout(this.resting);
      this.resting = setTimeout(() => this.keepPlace(), REST_MS);
    };
    scroller.addEventListener("scroll", keepSoon, { signal: life });
    life.addEventListener("abort", () => clearTimeout(this.resting));
    this.element.addEventListener("click", ({ target }) => {
      const key = (target as Element).closest("[data-key]")?.getAttribute("data-key");
      this.keepPlace(key ?? undefined);
    });
  }

  /** Starts at the place that this step of the browser's history has kept, if it has one. */
  async open(): Promise<void> {
    const place = this.address.kept as Place | null;
    if (!(await this.load([], place?.pages ?? 1)) || !place) return;
    this.scroller.scrollTop = place.scroll;
    if (place.key) focusKey(this.element, place.key);
  }

  /** Starts again from the first page. */
  async restart(): Promise<void> {
    if (await this.load([], 1)) this.scroller.scrollTop = 0;
  }

  /** Loads again as much as is shown. */
  refresh(): Promise<boolean> {
    return this.load([], Math.max(this.pages.length, 1));
  }

  private keepPlace(key?: string): void {
    const place: Place = {
      pages: Math.max(this.pages.length, 1),
      scroll: this.scroller.scrollTop,
      key,
    };
    this.address.keep(place);
  }

  private load(start: Page[], wanted: number): Promise<boolean> {
    return this.slot.load(async (signal) => {
      const pages: [Page, ...Page[]] = [
        start[0] ?? (await this.source.fetch(undefined, signal)),
        ...start.slice(1),
      ];
      while (pages.length < wanted && pages.at(-1)?.next !== undefined)
        pages.push(await this.source.fetch(pages.at(-1)?.next, signal));
      this.pages = pages;

      const more = h("button", { class: "more", onclick: () => this.showMore() }, "Show more");
      return [...this.source.show(pages), pages.at(-1)?.next !== undefined && more];
    });
  }

  /** The focus goes to the first of what is new, so that the keyboard goes on from there. */
  private async showMore(): Promise<void> {
    const keyed = () => this.element.querySelectorAll<HTMLElement>("[data-key]");
    const known = keyed().length;
    if (!(await this.load(this.pages, this.pages.length + 1))) return;
    keyed()[known]?.focus({ preventScroll: true });
    this.keepPlace();
  }
}
