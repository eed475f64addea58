// The sets of a part's faces that a user can pick at once.
import type { Face, Feature, Part } from "../../api/types";
import { callout, faceName, featureName, layoutCallout, times } from "../../words/callouts";
import { capitalised, count, plural } from "../../words/numbers";
import type { Pick } from "../../viewer/pointer";

export const REACHES = { face: "Face", feature: "Feature", pattern: "Pattern", chain: "Tangent" };

/** How much a click takes beside the face itself. */
export type Reach = keyof typeof REACHES;

/** All the features that are alike, or a pattern among them. */
export interface Group {
  features: [Feature, ...Feature[]];
  faces: number[];
  /** Such as "4 × Ø6.6 through · 60 × 40 apart". */
  label: string;
  /** The patterns within it, unless it is just one. */
  patterns: Group[];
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
    label: layout ? `${label} · ${layout}` : label,
    patterns: [],
  };
}

function largestFirst(groups: Group[]): Group[] {
  return groups.sort((a, b) => b.features.length - a.features.length);
}

function groupsOf({ features, patterns }: Part): Group[] {
  const alike = new Map<string, { members: Feature[]; within: Group[] }>();
  for (const feature of features) {
    const name = featureName(feature);
    if (!alike.has(name)) alike.set(name, { members: [], within: [] });
    alike.get(name)!.members.push(feature);
  }
  for (const pattern of patterns) {
    const members = pattern.features.map((id) => features[id - 1]!);
    alike.get(featureName(members[0]!))!.within.push(groupOf(members, layoutCallout(pattern)));
  }

  const groups = [...alike.values()].map(({ members, within }) => {
    const whole = within.find((pattern) => pattern.features.length === members.length);
    return whole ?? { ...groupOf(members), patterns: largestFirst(within) };
  });
  return largestFirst(groups);
}

function groupName({ features, label }: Group): string {
  const kind = features[0].kind;
  return features.length > 1 ? `${capitalised(plural(kind))}: ${label}` : featureName(features[0]);
}

function keyOf(faces: number[]): string {
  return [...faces].sort((a, b) => a - b).join();
}

export class Picks {
  /** The groups of each kind of feature. */
  readonly kinds: [kind: string, groups: Group[]][];
  private readonly faces: Map<number, Face>;
  private readonly featureOfFace = new Map<number, Feature>();
  /** The largest pattern that a face is in, or else the features that are like its own. */
  private readonly groupOfFace = new Map<number, Group>();
  private readonly groupsByFaces = new Map<string, Group>();

  constructor(part: Part) {
    this.faces = new Map(part.faces.map((face) => [face.id, face]));
    for (const feature of part.features)
      for (const face of feature.faces) this.featureOfFace.set(face, feature);

    const groups = groupsOf(part);
    for (const group of [...groups.flatMap(({ patterns }) => patterns), ...groups]) {
      this.groupsByFaces.set(keyOf(group.faces), group);
      for (const face of group.faces)
        if (!this.groupOfFace.has(face)) this.groupOfFace.set(face, group);
    }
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
    const key = keyOf(faces);
    const group = this.groupsByFaces.get(key);
    if (group) return groupName(group);
    const wholes = (["feature", "face"] as const).map((reach) => this.at(faces[0]!, reach));
    return wholes.find((whole) => keyOf(whole.faces) === key)?.label ?? count(faces.length, "face");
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
