// The library's parts, as pictures or as a table, in a folder and narrowed by words and filters.
import { link, type Address, type State, type View } from "../../address";
import { may } from "../../api/caller";
import { listParts } from "../../api/catalog";
import type { Listing } from "../../api/types";
import { choice, filterField, Segments } from "../../ui/controls";
import { fill, h, refill, type Child } from "../../ui/dom";
import { empty, notice, remarksOn, Slot } from "../../ui/messages";
import { PagedList } from "../../ui/paging";
import { breakable, listedCard } from "../../ui/parts";
import { count } from "../../words/numbers";
import { scopeChips, scopeOf } from "./scope";
import { metadataKeys, sidebarContent } from "./sidebar";
import { partTable } from "./table";

const PARTS_PER_PAGE = 60;

// Pixels from which the sidebar has room beside the parts. The style sheet has the same width.
const WIDE_SCREEN = "(min-width: 761px)";

const ORDERS = {
  name: "By name",
  "-length": "Longest first",
  length: "Shortest first",
  "-volume": "Bulkiest first",
  "-faces": "Most faces first",
};

class Library {
  private readonly heading = h("h1");
  private readonly total = h("span", { class: "quiet", role: "status" });
  private readonly chips = h("div", { class: "chips" });
  private readonly order = h("span");
  private readonly list: PagedList<Listing>;
  private readonly sidebar: Slot;
  private readonly keys: Promise<string[]>;

  constructor(
    private readonly root: HTMLElement,
    private readonly address: Address,
    life: AbortSignal,
  ) {
    // Without the keys there are only fewer filters, and the list itself reports what is wrong.
    this.keys = metadataKeys(life).catch(() => []);
    this.sidebar = new Slot(h("div", { class: "sections" }), life);
    this.list = new PagedList<Listing>(
      {
        fetch: (from, signal) =>
          listParts(
            scopeOf(address),
            { limit: PARTS_PER_PAGE, from, sort: address.get("sort") },
            signal,
          ),
        show: (pages) => this.show(pages),
      },
      root,
      address,
      life,
    );

    const layouts = new Segments(
      "Layout",
      { "": "Pictures", table: "Table" },
      address.get("layout") === "table" ? "table" : "",
      (layout) => {
        address.set({ layout });
        void this.list.refresh();
      },
    );
    const bar = h(
      "div",
      { class: "bar" },
      h("div", { class: "wide titled" }, this.heading, this.total),
      filterField(address, () => this.reload()),
      this.order,
      layouts.element,
    );
    const wide = matchMedia(WIDE_SCREEN);
    const side = h(
      "details",
      { class: "sidebar", open: wide.matches },
      h("summary", {}, "Folders and filters"),
      this.sidebar.element,
    );
    wide.addEventListener("change", () => (side.open = wide.matches), { signal: life });
    fill(
      root,
      h(
        "div",
        { class: "library" },
        side,
        h("div", { class: "stack" }, bar, this.chips, this.list.element),
      ),
    );
    this.showScope();
    void this.list.open();
  }

  private change(state: State): void {
    this.address.push(state);
    this.reload();
  }

  private reload(): void {
    this.showScope();
    void this.list.restart();
  }

  private showScope(): void {
    const { address } = this;
    const change = (state: State) => this.change(state);
    fill(this.heading, ...breakable(address.get("folder") ?? "All parts"));
    fill(this.total);
    const hadFocus = this.chips.contains(document.activeElement);
    fill(this.chips, ...scopeChips(address, change));
    if (hadFocus) this.root.focus();

    const orders = address.has("words") ? { "": "Best first", ...ORDERS } : ORDERS;
    const sort = this.sort;
    const byColumn: [string, string][] =
      sort in orders ? [] : [[sort, `By ${sort.replace(/^-?(meta\.)?/, "")}`]];
    const select = choice([...Object.entries(orders), ...byColumn], sort, (chosen) =>
      change({ sort: chosen }),
    );
    select.setAttribute("aria-label", "Order");
    select.dataset.key = "order";
    refill(this.order, select);
    // A mistake in the filter is reported once, by the list.
    void this.sidebar.load((signal) =>
      sidebarContent(address, this.keys, change, signal).catch(() => []),
    );
  }

  private get sort(): string {
    return this.address.get("sort") ?? (this.address.has("words") ? "" : "name");
  }

  private nothing(): HTMLElement {
    const { words, where, folder } = scopeOf(this.address);
    if (words || where || folder)
      return empty("No part was found", "Try fewer words or filters, or another folder.");
    return empty(
      "The library is empty",
      may("change") && h("a", { href: link("check-in") }, "Check some files in"),
    );
  }

  private show(pages: [Listing, ...Listing[]]): Child[] {
    const [first] = pages;
    const parts = pages.flatMap((page) => page.parts);
    fill(this.total, first.total !== undefined && count(first.total, "part"));
    const isTable = this.address.get("layout") === "table";
    const shown = isTable
      ? partTable(parts, this.sort, (sort) => this.change({ sort }))
      : h("div", { class: "grid" }, ...parts.map(listedCard));
    return [
      ...remarksOn(pages.find((page) => page.complete === false) ?? first),
      first.approximate && notice("warning", "No part has just these words. These come close."),
      parts.length > 0 ? shown : first.complete !== false && this.nothing(),
    ];
  }
}

export const library: View = (root, address, life) => void new Library(root, address, life);
