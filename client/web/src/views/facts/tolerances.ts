// A part's tolerances, fits and roughness, each with the faces that it is on.
import type { Face, Part, Tolerance } from "../../api/types";
import { faceName } from "../../words/callouts";
import { capitalised, count, figure, lengthWithUnit } from "../../words/numbers";

export interface Requirement {
  text: string;
  /** The faces in words. */
  place: string;
  faces: number[];
}

function toleranceText({ kind, value }: Tolerance): string {
  return `${capitalised(kind.replaceAll("_", " "))} ${lengthWithUnit(value)}`;
}

function requirementsOn({ tolerances, fit, roughness }: Face): Set<string> {
  const texts = new Set(tolerances.map(toleranceText));
  if (fit) texts.add(`Fit ${fit}`);
  if (roughness) texts.add(`Roughness Ra ${figure(roughness)} µm`);
  return texts;
}

function placeOf(faces: Face[]): string {
  const names = new Set(faces.map(faceName));
  if (names.size > 1) return count(faces.length, "face");
  return faces.length > 1 ? `${faces.length} × ${faceName(faces[0]!)}` : faceName(faces[0]!);
}

export function requirementsOf(part: Part): Requirement[] {
  const facesWith = new Map<string, Face[]>();
  for (const face of part.faces) {
    for (const text of requirementsOn(face)) {
      if (!facesWith.has(text)) facesWith.set(text, []);
      facesWith.get(text)!.push(face);
    }
  }
  const onFaces = [...facesWith].map(([text, faces]) => ({
    text,
    place: placeOf(faces),
    faces: faces.map((face) => face.id),
  }));
  const onWhole = part.tolerances.map((tolerance) => ({
    text: toleranceText(tolerance),
    place: "No face is named",
    faces: [],
  }));
  return [
    ...onFaces.sort((a, b) => a.text.localeCompare(b.text, "en", { numeric: true })),
    ...onWhole,
  ];
}
