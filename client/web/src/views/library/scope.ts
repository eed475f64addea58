// Which parts the library's address asks for, and the chips that say so.
import type { Address, State } from "../../address";
import { allOf, type Scope } from "../../api/catalog";
import { h } from "../../ui/dom";

/** Filters that were clicked are each under this key, and the typed one is under `where`. */
export const CLICKED = "only";

export function scopeOf(address: Address): Scope {
  // The first release's links have a piece of the name.
  const name = address.get("name")?.replaceAll('"', "");
  return {
    words: address.get("words"),
    folder: address.get("folder"),
    where: allOf([name && `name ~ "${name}"`, ...address.all(CLICKED), address.get("where")]),
  };
}

export function toggled(address: Address, filter: string): State {
  const clicked = address.all(CLICKED);
  return {
    [CLICKED]: clicked.includes(filter)
      ? clicked.filter((other) => other !== filter)
      : [...clicked, filter],
  };
}

/** Such as `material: 6061` for `"meta.material" = "6061"`. */
function filterName(filter: string): string {
  const [, field, value] = /^"?(?:meta\.|part\.)?(.*?)"? (?:= "?(.*?)"?|> 0)$/.exec(filter) ?? [];
  if (!field) return filter;
  return value === undefined ? `with ${field}` : `${field}: ${value}`;
}

/** A chip for each thing that narrows the list, which takes it away. */
export function scopeChips(address: Address, change: (state: State) => void): HTMLElement[] {
  const chip = (text: string, state: State) =>
    h(
      "span",
      { class: "chip" },
      h(
        "button",
        { class: "removing", "aria-label": `Remove ${text}`, onclick: () => change(state) },
        text,
      ),
    );
  const texts = ["words", "name"].filter((key) => address.get(key));
  return [
    ...texts.map((key) => chip(`“${address.get(key)}”`, { [key]: undefined })),
    ...address.all(CLICKED).map((filter) => chip(filterName(filter), toggled(address, filter))),
  ];
}
