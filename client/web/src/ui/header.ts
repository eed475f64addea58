// The strip at the top of every view: the menu, the search box, and who is signed in.
import { link, type Address } from "../address";
import { may, type Caller } from "../api/caller";
import { hasToken, keepToken } from "../api/requests";
import { chooser } from "../files/choosing";
import { openFiles } from "../files/drops";
import { chooseLengthUnit, lengthUnit } from "../words/numbers";
import { Segments } from "./controls";
import { fill, h } from "./dom";
import { Finder } from "./finder";

const MENU = {
  library: "Library",
  families: "Families",
  duplicates: "Duplicates",
  compare: "Compare",
  sketch: "Sketch",
  "check-in": "Check in",
  status: "Status",
};

function isTyping(target: EventTarget | null): boolean {
  return target instanceof Element && target.matches("input, select, textarea");
}

function searchBox(): Finder {
  const input = h("input", {
    type: "search",
    "aria-label": "Find a part",
    "aria-keyshortcuts": "/",
    placeholder: "Find by name or number",
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || isTyping(event.target)) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
  return new Finder(input, {
    chosen: (part) => (location.hash = link("search", { part: part.name })),
    entered: (words) => (location.hash = link("library", { words })),
    offersAll: true,
  });
}

// Reloading also drops all that the page has kept of the user's parts.
function signOut(): void {
  keepToken();
  location.reload();
}

export class Header {
  readonly element: HTMLElement;
  private readonly finder = searchBox();
  private readonly menu = h("nav", { "aria-label": "Views" });
  private readonly user = h("div", { class: "user" });
  // On a narrow screen, all but the search box is behind this.
  private readonly opener = h(
    "button",
    { class: "opener", onclick: () => this.open(!this.isOpen) },
    "Menu",
  );

  constructor(unitChanged: () => void) {
    const brand = h(
      "a",
      { class: "brand", href: link("library") },
      h("img", { src: "icon.svg", alt: "" }),
      "akin",
    );
    const units = new Segments("Unit of length", { mm: "mm", in: "in" }, lengthUnit(), (unit) => {
      chooseLengthUnit(unit);
      unitChanged();
    });
    const extras = h(
      "div",
      { class: "extras" },
      chooser("Search with a file", "files", openFiles),
      units.element,
      this.user,
    );
    const find = h("div", { role: "search" }, this.finder.element);
    this.element = h("header", {}, brand, find, this.opener, this.menu, extras);
  }

  showCaller(caller?: Caller): void {
    const isKnown = caller && (caller.user !== null || hasToken());
    const folders = caller?.folders ? `Your folders: ${caller.folders.join(", ")}` : undefined;
    fill(
      this.user,
      isKnown &&
        h(
          "span",
          { class: "name", title: folders },
          h("b", {}, caller.user ?? "Signed in"),
          h("small", {}, caller.role),
        ),
      hasToken() && h("button", { class: "plain", onclick: signOut }, "Sign out"),
    );
  }

  showAddress(address: Address): void {
    const items = Object.entries(MENU)
      .filter(([view]) => view !== "check-in" || may("change"))
      .map(([view, text]) =>
        h("a", { href: link(view), "aria-current": view === address.view && "page" }, text),
      );
    fill(this.menu, ...items);
    this.finder.input.value = address.get("words") ?? "";
    this.open(false);
  }

  private get isOpen(): boolean {
    return this.element.classList.contains("open");
  }

  private open(isOpen: boolean): void {
    this.element.classList.toggle("open", isOpen);
    this.opener.setAttribute("aria-expanded", `${isOpen}`);
  }
}
