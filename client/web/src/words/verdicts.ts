// What a hit is to the query, in an engineer's words. docs/commands.md says what the scores mean.
import type { Copy, FeatureHit, Hit, Kind, MachiningHit, ShapeHit } from "../api/types";
import { count, figure } from "./numbers";
import { difference, differences, relationName, tally } from "./phrases";

/** Below these scores a hit has little in common with the query, and is folded away. */
export const WEAK_BELOW: Record<Kind, number> = {
  feature: 0.6,
  shape: 0.8,
  subpart: 0.8,
  machining: 0.5,
};

// A mirror image scores 0.97, and slots in place of holes about 0.9.
const SAME_FEATURE = 0.96;
const CLOSE_FEATURE = 0.88;
const SAME_SHAPE = 0.98;
const CLOSE_SHAPE = 0.9;

export interface Verdict {
  headline: string;
  /** Each has the query's value first. */
  differences: string[];
}

function fitOf(score: number): string {
  if (score >= SAME_FEATURE) return "Mates";
  if (score >= CLOSE_FEATURE) return "Nearly mates";
  return score >= WEAK_BELOW.feature ? "Near miss" : "Little in common";
}

// The same feature on another host is still the same.
function samenessOf(score: number, differences: string[]): string {
  const isOwn = (text: string) => !/^(thickness|surrounding face) /.test(text);
  if (score >= SAME_FEATURE && !differences.some(isOwn)) return "Same feature";
  return score >= CLOSE_FEATURE ? "Nearly the same" : fitOf(score);
}

function ofFeature(hit: FeatureHit, isMating: boolean): Verdict {
  const process = hit.faces.flatMap((pair) =>
    pair.differences ? differences(pair.differences) : [],
  );
  const all = [...new Set([...(hit.differences ?? []).map(difference), ...process])];
  const headline = isMating ? fitOf(hit.score) : samenessOf(hit.score, all);
  const places = hit.places?.length ?? 1;
  const notes = [
    hit.mirrored && !isMating && "mirrored",
    hit.scale && figure(hit.scale) !== "1" && `at ${figure(hit.scale)} × the size`,
    places > 1 && `in ${places} places`,
  ];
  return { headline: [headline, ...notes].filter(Boolean).join(", "), differences: all };
}

function likeness(score: number): string {
  if (score >= SAME_SHAPE) return "Same shape";
  if (score >= CLOSE_SHAPE) return "Very similar";
  return score >= WEAK_BELOW.shape ? "Similar" : "Little in common";
}

function ofShape({ score, body, left_out: leftOut }: ShapeHit): Verdict {
  const details = leftOut.length > 0 && `but for ${tally(leftOut)}`;
  const headline = [likeness(score), body && `in its body “${body}”`, details];
  return { headline: headline.filter(Boolean).join(", "), differences: [] };
}

function ofMachining({ paired, unpaired }: MachiningHit): Verdict {
  const lacked = unpaired.filter((pair) => pair.query).map((pair) => pair.kind);
  const extra = unpaired.filter((pair) => !pair.query).map((pair) => pair.kind);
  return {
    headline: `Has ${paired.length} of your ${count(paired.length + lacked.length, "feature")}`,
    differences: [
      ...(lacked.length > 0 ? [`this lacks ${tally(lacked)}`] : []),
      ...(extra.length > 0 ? [`this adds ${tally(extra)}`] : []),
    ],
  };
}

export function verdictOn(hit: Hit, isMating = false): Verdict {
  if ("paired" in hit) return ofMachining(hit);
  if ("level" in hit) return ofShape(hit);
  if ("subpart" in hit)
    return { headline: `${likeness(hit.score)}: its ${tally(hit.features)}`, differences: [] };
  return ofFeature(hit, isMating);
}

export function verdictOnCopy({
  relation,
  scale,
  process_differs,
  of,
  of_body,
  part,
}: Copy): Verdict {
  const headline = [
    relationName(relation),
    scale && `at ${figure(scale)} × the size`,
    (of ?? of_body) && `for your “${of ?? of_body}”`,
    part.body && `in its body “${part.body}”`,
  ];
  return {
    headline: headline.filter(Boolean).join(", "),
    differences: process_differs ? ["tolerances or finish differ"] : [],
  };
}
