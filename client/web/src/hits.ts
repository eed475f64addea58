import { tags, thumbnail, title } from "./cards";
import { count, empty, h, notice, scoreText, type Child } from "./dom";
import { matchedFaces, summary } from "./reasons";
import type { Found, Hit } from "./types";

function row(hit: Hit): Child[] {
  const words = h(
    "span",
    { class: "words" },
    title(hit.name),
    h("small", {}, summary(hit)),
    tags(hit.metadata),
  );
  return [
    thumbnail(hit.name, matchedFaces(hit)),
    words,
    h("span", { class: "score" }, scoreText(hit.score)),
  ];
}

function moveFocus(event: Event): void {
  const { key, target } = event as KeyboardEvent;
  const next =
    key === "ArrowDown"
      ? (target as Element).nextElementSibling
      : key === "ArrowUp"
        ? (target as Element).previousElementSibling
        : null;
  if (!(next instanceof HTMLElement)) return;
  event.preventDefault();
  next.focus();
  if (next instanceof HTMLButtonElement) next.click();
}

/** `holder` makes the link or the button that each hit stands in. */
export function hitList(
  found: Found,
  holder: (hit: Hit, ...children: Child[]) => HTMLElement,
): Child[] {
  const nothing = found.searched
    ? empty("Nothing matches", "Try fewer faces, any size, or a wider filter.")
    : empty("The library is empty", "Drop files on this page to check them in.");
  return [
    !found.complete &&
      notice(
        "warning",
        `Incomplete: ${found.errors?.[0]?.message ?? "some parts were not searched"}.`,
      ),
    ...found.warnings.map((warning) => notice("warning", warning)),
    found.hits.length
      ? h(
          "div",
          { class: "hits", onkeydown: moveFocus },
          ...found.hits.map((hit) => holder(hit, ...row(hit))),
        )
      : found.complete && nothing,
    h(
      "small",
      { class: "took", role: "status" },
      `${count(found.hits.length, "hit")} among ${count(found.searched, "part")}, in ${found.took_ms.toFixed(1)} ms`,
    ),
  ];
}
