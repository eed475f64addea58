import { keepToken } from "./api";
import { identify } from "./caller";
import { empty, fill, h, labelled } from "./dom";
import { acceptDrops, chooser } from "./files";
import { current, link, type View } from "./route";
import { compare } from "./views/compare";
import { duplicates } from "./views/duplicates";
import { history } from "./views/history";
import { families, library } from "./views/library";
import { search } from "./views/search";
import { sketch } from "./views/sketch";
import { status } from "./views/status";

const views = new Map<string, View>(
  Object.entries({ library, families, sketch, duplicates, compare, status, search, history }),
);
const MENU = ["Library", "Families", "Sketch", "Duplicates", "Compare", "Status"];

const menu = h("nav", { "aria-label": "Views" });
const main = h("main");
let life = new AbortController();

function draw(): void {
  const { view, state } = current();
  life.abort();
  life = new AbortController();
  const items = MENU.map((text) =>
    h(
      "a",
      { href: link(text.toLowerCase()), "aria-current": text.toLowerCase() === view && "page" },
      text,
    ),
  );
  fill(menu, ...items);
  fill(main);
  main.className = views.has(view) ? view : "";
  document.title = `${view} · akin`;
  if (views.has(view)) views.get(view)?.(main, state, life.signal);
  else
    fill(
      main,
      empty("There is no such page", h("a", { href: link("library") }, "Go to the library")),
    );
}

function askForToken(): void {
  if (document.querySelector("dialog")) return;
  const input = h("input", { type: "password", required: true, autocomplete: "off" });
  const submit = () => {
    keepToken(input.value.trim());
    void identify();
    draw();
  };
  const form = h(
    "form",
    { method: "dialog", onsubmit: submit },
    h("h2", {}, "This library needs a token"),
    labelled("Token", input),
    h("button", { class: "primary" }, "Continue"),
  );
  const dialog = h("dialog", { onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

const brand = h(
  "a",
  { class: "brand", href: link("library") },
  h("img", { src: "icon.svg", alt: "" }),
  "akin",
);
fill(
  document.body,
  h("header", {}, brand, menu, chooser("Search with a file", "search", "primary")),
  main,
);
acceptDrops();
addEventListener("hashchange", draw);
addEventListener("akin-needs-token", askForToken);
addEventListener("akin-checked-in", () => current().view === "library" && draw());
void identify();
draw();
