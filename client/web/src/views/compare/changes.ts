// Gathers the faces that differ into changes that an engineer would name, such as one for a pocket.
import type { Comparison, FaceChange, Feature, Part } from "../../api/types";
import { COLOURS } from "../../viewer/materials";
import { callout, faceName, featureName } from "../../words/callouts";
import { differences } from "../../words/phrases";

export const STATES: Record<FaceChange["status"], { text: string; colour: string }> = {
  only_in_b: { text: "Only in B", colour: COLOURS.added },
  only_in_a: { text: "Only in A", colour: COLOURS.missing },
  changed: { text: "Changed", colour: COLOURS.changed },
  same: { text: "Other finish", colour: COLOURS.finish },
};

export interface Change {
  status: FaceChange["status"];
  name: string;
  detail: string;
  a: number[];
  b: number[];
  isFeature: boolean;
}

function featuresByFace({ features }: Part): Map<number | null, Feature> {
  return new Map(features.flatMap((feature) => feature.faces.map((face) => [face, feature])));
}

// A face's perimeter changes whenever its area does, and of a feature neither tells much.
function detailOf({ differences: phrases }: FaceChange, isFeature: boolean): string {
  const idle = isFeature ? /^(perimeter|area) / : /^perimeter /;
  const all = phrases ? differences(phrases) : [];
  return all.filter((phrase) => !idle.test(phrase)).join(", ");
}

/** Features come before the single faces, which mostly change only because a feature did. */
export function changesOf({ faces }: Comparison, partA: Part, partB: Part): Change[] {
  const [inA, inB] = [featuresByFace(partA), featuresByFace(partB)];
  const [facesA, facesB] = [partA, partB].map(
    (part) => new Map(part.faces.map((face) => [face.id, face])),
  );
  const changes = new Map<string, Change>();
  for (const face of faces.filter(({ status, differences }) => status !== "same" || differences)) {
    const [ofA, ofB] = [inA.get(face.a), inB.get(face.b)];
    const feature = ofA ?? ofB;
    const key = feature ? `${face.status} ${ofA ? "A" : "B"} ${feature.id}` : `${face.a} ${face.b}`;
    if (!changes.has(key)) {
      const surface = facesA?.get(face.a ?? 0) ?? facesB?.get(face.b ?? 0);
      const name = feature ? featureName(feature) : faceName(surface!);
      const isResized = face.status === "changed" && ofA && ofB && featureName(ofB) !== name;
      const detail = isResized ? `B has ${callout(ofB)}` : detailOf(face, feature !== undefined);
      changes.set(key, {
        status: face.status,
        name,
        detail,
        a: [],
        b: [],
        isFeature: feature !== undefined,
      });
    }
    const change = changes.get(key)!;
    if (face.a) change.a.push(face.a);
    if (face.b) change.b.push(face.b);
  }
  const order = Object.keys(STATES);
  return [...changes.values()].sort(
    (x, y) =>
      Number(y.isFeature) - Number(x.isFeature) ||
      order.indexOf(x.status) - order.indexOf(y.status),
  );
}
