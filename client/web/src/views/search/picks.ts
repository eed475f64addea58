// The sets of a part's faces that a user can pick at once.
import type { Face, Feature, Part } from "../../api/types";
import { callout, faceName, featureName, layoutCallout, times } from "../../words/callouts";
import { capitalised, count, plural } from "../../words/numbers";
import type { Pick } from "../../viewer/pointer";

export const REACHES = { face: "Face", feature: "Feature", pattern: "Pattern", chain: "Tangent" };

/** How much a click takes beside the face itself. */
export type Reach = keyof typeof REACHES;

/** A pattern, or the features that are alike and in none. */
export interface Group {
  features: [Feature, ...Feature[]];
  faces: number[];
  /** Such as "4 × Ø6.6 through, 60 × 40 apart". */
  label: string;
}

// Kinds are listed as they are most often searched for, and blends last.
const KIND_ORDER =
  "hole thread pocket slot passage groove step boss rib bend marking chamfer fillet".split(" ");

function groupOf(features: Feature[], layout = ""): Group {
  const [first, ...others] = features as Group["features"];
  const label = times(features.length, callout(first));
  return {
    features: [first, ...others],
    faces: features.flatMap((feature) => feature.faces),
    label: layout ? `${label}, ${layout}` : label,
  };
}

/** Patterns come first, and then the largest groups. */
function groupsOf({ features, patterns }: Part): Group[] {
  const inPatterns = new Set(patterns.flatMap((pattern) => pattern.features));
  const alike = new Map<string, Feature[]>();
  for (const feature of features.filter(({ id }) => !inPatterns.has(id))) {
    const name = featureName(feature);
    if (!alike.has(name)) alike.set(name, []);
    alike.get(name)!.push(feature);
  }
  const bySize = (a: Group, b: Group) => b.features.length - a.features.length;
  const regular = patterns.map((pattern) =>
    groupOf(
      pattern.features.map((id) => features[id - 1]!),
      layoutCallout(pattern),
    ),
  );
  return [
    ...regular.sort(bySize),
    ...[...alike.values()].map((same) => groupOf(same)).sort(bySize),
  ];
}

function groupName({ features, label }: Group): string {
  const kind = features[0].kind;
  return features.length > 1 ? `${capitalised(plural(kind))}: ${label}` : featureName(features[0]);
}

export class Picks {
  /** The groups of each kind of feature. */
  readonly kinds: [kind: string, groups: Group[]][];
  private readonly faces: Map<number, Face>;
  private readonly featureOfFace = new Map<number, Feature>();
  private readonly groupOfFace = new Map<number, Group>();

  constructor(part: Part) {
    this.faces = new Map(part.faces.map((face) => [face.id, face]));
    for (const feature of part.features)
      for (const face of feature.faces) this.featureOfFace.set(face, feature);

    const groups = groupsOf(part);
    for (const group of groups)
      for (const face of group.faces)
        if (!this.groupOfFace.has(face)) this.groupOfFace.set(face, group);
    const kinds = new Set([...KIND_ORDER, ...part.features.map((feature) => feature.kind)]);
    this.kinds = [...kinds]
      .map((kind): [string, Group[]] => [
        kind,
        groups.filter((group) => group.features[0].kind === kind),
      ])
      .filter(([, ofKind]) => ofKind.length > 0);
  }

  /** A face that is in no feature is taken alone. */
  at(id: number, reach: Reach): Pick {
    const [face, feature, group] = [
      this.faces.get(id),
      this.featureOfFace.get(id),
      this.groupOfFace.get(id),
    ];
    if (reach === "pattern" && group) return { faces: group.faces, label: groupName(group) };
    if (reach === "feature" && feature)
      return { faces: feature.faces, label: featureName(feature) };
    const chain = reach === "chain" ? this.tangentChain(id) : [id];
    if (chain.length > 1)
      return { faces: chain, label: `Chain of ${count(chain.length, "tangent face")}` };
    return { faces: [id], label: face ? faceName(face) : "" };
  }

  /** Names the picked faces by what they make up. */
  nameOf(faces: number[]): string {
    const picked = new Set(faces);
    const wholes = (["pattern", "feature", "face"] as const).map((reach) =>
      this.at(faces[0]!, reach),
    );
    const same = wholes.find(
      (whole) =>
        whole.faces.length === picked.size && whole.faces.every((face) => picked.has(face)),
    );
    return same?.label ?? count(faces.length, "face");
  }

  /** Whether anything could be bolted or pinned to these faces, or with none to the part. */
  canMate(faces: number[]): boolean {
    const kinds = (faces.length > 0 ? faces : [...this.faces.keys()]).map((face) =>
      this.featureOfFace.get(face),
    );
    const isPin = (feature?: Feature) =>
      faces.length > 0 && feature?.kind === "boss" && feature.profile === "circular";
    return kinds.some(
      (feature) => feature?.kind === "hole" || feature?.profile === "round_ended" || isPin(feature),
    );
  }

  /** The faces that can be reached from this one without crossing a sharp edge. */
  private tangentChain(start: number): number[] {
    const chain = new Set([start]);
    for (const id of chain)
      for (const { face, convexity } of this.faces.get(id)?.neighbours ?? [])
        if (convexity === "transitory") chain.add(face);
    return [...chain];
  }
}
