// How a part is shown wherever it is listed: its name, its metadata and its card.
import { link } from "../address";
import { nameOf, splitName } from "../api/parts";
import type { Listed, Metadata } from "../api/types";
import { count, size } from "../words/numbers";
import { h, type Child } from "./dom";
import { thumbnail } from "./thumbnails";

const WEB_ADDRESS = /^https?:\/\/\S+$/i;

const PART_NUMBER_KEY = /number|nummer|\b(no|nr|pn|sku|item)\b/i;

// The values of metadata that a line in a list has room for.
const MOST_VALUES = 3;

/** A name is never cut short, since its end often tells it from its neighbours. */
export function breakable(name: string): Child[] {
  return name.split(/(?<=[_/])|(?=#|\.\D)/).flatMap((piece) => [piece, h("wbr")]);
}

/** The file's own name stands out, over its folder. */
export function title(part: string): HTMLElement {
  const name = nameOf(part);
  const { folder, base } = splitName(name);
  return h(
    "span",
    { class: "name", title: name },
    h("b", {}, ...breakable(base)),
    folder && h("small", {}, folder.slice(0, -1)),
  );
}

export function partLink(part: string, view = "search"): HTMLElement {
  return h("a", { href: link(view, { part }) }, ...breakable(nameOf(part)));
}

/** Only an address on the web becomes a link, and so never a script. */
export function metadataValue(value: string, isBrief = false): Child {
  if (!WEB_ADDRESS.test(value)) return value;
  const text = isBrief ? "Open" : value;
  return h("a", { href: value, title: value, target: "_blank", rel: "noopener noreferrer" }, text);
}

/** A few values for a list, the part's number first. */
export function tags(metadata: Metadata): Child {
  const shown = Object.entries(metadata)
    .filter(([, value]) => !WEB_ADDRESS.test(value))
    .sort(([a], [b]) => Number(PART_NUMBER_KEY.test(b)) - Number(PART_NUMBER_KEY.test(a)))
    .slice(0, MOST_VALUES)
    .map(([key, value]) => h("span", { class: "tag", title: `${key}: ${value}` }, value));
  return shown.length > 0 && h("span", { class: "tags" }, ...shown);
}

export function preferredMark(): HTMLElement {
  return h("span", { class: "badge preferred" }, "★ Preferred");
}

export function card(part: string, ...details: Child[]): HTMLElement {
  const attributes = { class: "card", href: link("search", { part }), "data-key": part };
  return h("a", attributes, thumbnail(part), title(part), ...details);
}

/** What a user has to know of a part before they rely on it. */
export function badges(part: Listed): Child[] {
  return [
    part.preferred && preferredMark(),
    part.geometry === "mesh" && h("span", { class: "badge" }, "Mesh"),
    part.lost_faces > 0 &&
      h("span", { class: "badge bad" }, `${count(part.lost_faces, "face")} lost`),
  ];
}

export function listedCard(part: Listed): HTMLElement {
  const marks = h("span", { class: "badges" }, ...badges(part));
  return card(part.name, h("small", {}, size(part.size)), tags(part.metadata), marks);
}
