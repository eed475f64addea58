// A hit as a row of a list, with a picture that shows where it matches.
import type { Hit, Metadata } from "../api/types";
import { score, size } from "../words/numbers";
import type { Verdict } from "../words/verdicts";
import { h, type Child } from "./dom";
import { preferredMark, title } from "./parts";
import { thumbnail } from "./thumbnails";

// The differences that a row has room for.
const MOST_DIFFERENCES = 2;

/** A search's hit, or a copy of the query. */
export interface Match {
  name: string;
  score: number;
  size?: number[];
  metadata: Metadata;
  preferred?: boolean;
  /** The one body of it that matches, where that is not the whole. */
  body?: string;
  verdict: Verdict;
  hit?: Hit;
}

/** The faces of the best place. */
export function matchedFaces(hit?: Hit): number[] {
  if (hit && "adjacencies" in hit) return hit.faces.map((pair) => pair.target);
  return hit && "subpart" in hit ? hit.faces : [];
}

export function rowContent(match: Match): Child[] {
  const { headline, differences } = match.verdict;
  const rest = differences.length > MOST_DIFFERENCES ? "; …" : "";
  const words = h(
    "span",
    { class: "words" },
    title(match.name),
    match.size && h("small", {}, size(match.size)),
    h("span", { class: "verdict" }, headline),
    differences.length > 0 &&
      h("small", {}, differences.slice(0, MOST_DIFFERENCES).join("; ") + rest),
    match.preferred && preferredMark(),
  );
  return [
    thumbnail(match.name, matchedFaces(match.hit)),
    words,
    h("span", { class: "score" }, score(match.score)),
  ];
}
