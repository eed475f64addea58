// The page's frame. It draws the view that the address names, and again whenever that changes.
import { Address, link, type View } from "./address";
import { identify } from "./api/caller";
import { hasToken, keepToken, NEEDS_TOKEN } from "./api/requests";
import { acceptDrops } from "./files/drops";
import { labelled } from "./ui/controls";
import { fill, h } from "./ui/dom";
import { Header } from "./ui/header";
import { announce, banner, empty, notice } from "./ui/messages";
import { checkIn } from "./views/check_in";
import { compare } from "./views/compare";
import { duplicates } from "./views/duplicates";
import { facts } from "./views/facts";
import { families } from "./views/families";
import { library } from "./views/library";
import { search } from "./views/search";
import { sketch } from "./views/sketch";
import { status } from "./views/status";
import { tree } from "./views/tree";

const VIEWS = new Map<string, [title: string, draw: View]>([
  ["library", ["Library", library]],
  ["families", ["Families", families]],
  ["duplicates", ["Duplicates", duplicates]],
  ["compare", ["Compare", compare]],
  ["sketch", ["Sketch", sketch]],
  ["check-in", ["Check in", checkIn]],
  ["status", ["Status", status]],
  ["search", ["Search", search]],
  ["facts", ["Facts", facts]],
  ["tree", ["Feature tree", tree]],
  // The first release's links have this name for it.
  ["history", ["Feature tree", tree]],
]);

const nowhere: View = (root) =>
  fill(
    root,
    empty("There is no such page", h("a", { href: link("library") }, "Go to the library")),
  );

const header = new Header(draw);
const main = h("main", { tabindex: -1 });
let life = new AbortController();

function draw(): void {
  life.abort();
  life = new AbortController();
  fill(main);
  announce();

  const address = new Address();
  const [title, view] = VIEWS.get(address.view) ?? ["No such page", nowhere];
  document.title = `${title} · akin`;
  header.showAddress(address);
  view(main, address, life.signal);
}

async function signIn(): Promise<void> {
  header.showCaller(await identify());
  if (!document.querySelector("dialog[open]")) draw();
}

function askForToken(): void {
  if (document.querySelector("dialog[open]")) return;
  const input = h("input", { type: "password", required: true, autocomplete: "off" });
  const form = h(
    "form",
    { method: "dialog", onsubmit: () => keepToken(input.value.trim()) },
    h("h2", {}, "This library needs a token"),
    hasToken() && notice("error", "That token is wrong, or has expired."),
    labelled("Token", input),
    h("button", { class: "primary" }, "Continue"),
  );
  const closed = () => {
    dialog.remove();
    void signIn();
  };
  const dialog = h("dialog", { "aria-label": "Sign in", onclose: closed }, form);
  document.body.append(dialog);
  dialog.showModal();
}

const skip = h("button", { class: "skip", onclick: () => main.focus() }, "Skip the menu");
header.element.prepend(skip);
fill(document.body, header.element, banner, main);
acceptDrops();
addEventListener(NEEDS_TOKEN, askForToken);
addEventListener("hashchange", () => {
  draw();
  if (!main.contains(document.activeElement)) main.focus();
});
void signIn();
