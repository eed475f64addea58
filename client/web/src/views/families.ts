// The library as a tree of similar parts, one level at a time.
import { link, type View } from "../address";
import { call } from "../api/requests";
import type { Families, Family } from "../api/types";
import { filterField } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { empty, remarksOn } from "../ui/messages";
import { PagedList } from "../ui/paging";
import { card, title } from "../ui/parts";
import { thumbnail } from "../ui/thumbnails";
import { count } from "../words/numbers";

const MEMBERS_PER_PAGE = 60;

export const families: View = (root, address, life) => {
  const familyCard = ({ id, typical, count: size }: Family) => {
    if (size === 1) return card(typical);
    const href = link("families", { family: id, like: typical, where: address.get("where") });
    const attributes = { class: "card family", href, "data-key": id };
    return h(
      "a",
      attributes,
      thumbnail(typical),
      h("b", {}, count(size, "part")),
      h("small", {}, "such as"),
      title(typical),
    );
  };
  const show = (pages: [Families, ...Families[]]): Child[] => {
    const cards = [
      ...pages.flatMap((page) => page.families).map(familyCard),
      ...pages.flatMap((page) => page.parts ?? []).map((part) => card(part.name)),
    ];
    return [
      ...remarksOn(pages[0]),
      cards.length > 0
        ? h("div", { class: "grid" }, ...cards)
        : empty("There are no parts to group"),
    ];
  };
  const fetch = (from: string | undefined, signal: AbortSignal) => {
    const words = {
      family: address.get("family"),
      where: address.get("where"),
      limit: MEMBERS_PER_PAGE,
      from,
    };
    return call<Families>("families", words, signal);
  };
  const list = new PagedList({ fetch, show }, root, address, life);

  // Another filter makes another tree, so it can be set only at the top.
  const typical = address.get("like");
  const bar = typical
    ? [
        h("h1", { class: "wide" }, `Parts like ${typical.slice(typical.lastIndexOf("/") + 1)}`),
        h("a", { href: link("families", { where: address.get("where") }) }, "All families"),
      ]
    : [h("h1", { class: "wide" }, "Families"), filterField(address, () => void list.restart())];
  fill(root, h("div", { class: "bar" }, ...bar), list.element);
  void list.open();
};
