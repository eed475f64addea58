// Features, faces and forms, called out as on a drawing: "4 × Ø6.6 through, counterbore Ø11".
import type { Face, Feature, Form, Pattern } from "../api/types";
import { area, capitalised, figure, length } from "./numbers";

function joined(pieces: (string | false | 0 | undefined | null)[], separator = ", "): string {
  return pieces.filter(Boolean).join(separator);
}

function holeCallout({ through, dimensions }: Feature): string {
  const {
    diameter = 0,
    depth,
    counterbore_diameter: bore,
    countersink_diameter: sink,
  } = dimensions;
  const reach = through ? "through" : depth && `× ${length(depth)} deep`;
  return joined([
    joined([`Ø${length(diameter)}`, reach], " "),
    bore && `counterbore Ø${length(bore)}`,
    sink && `countersink Ø${length(sink)}`,
  ]);
}

function outlineCallout({ through, profile, dimensions }: Feature): string {
  const { diameter, width, depth, height } = dimensions;
  const sides = [dimensions.length, width].filter((side) => side !== undefined);
  const isTelling = profile && !["other", "circular", "rectangular"].includes(profile);
  return joined([
    isTelling && profile.replace("t_slot", "T").replace("_", "-"),
    diameter ? `Ø${length(diameter)}` : sides.map(length).join(" × "),
    through ? "through" : depth && `${length(depth)} deep`,
    height && `${length(height)} high`,
  ]);
}

/** It leaves out the kind, for a list that is headed by that. */
export function callout(feature: Feature): string {
  const { radius, distance, width, angle, diameter = 0, pitch } = feature.dimensions;
  switch (feature.kind) {
    case "hole":
      return holeCallout(feature);
    case "fillet":
      return radius ? `R${length(radius)}` : "free-form";
    case "chamfer":
      return joined([length(distance ?? width ?? 0), angle && `${figure(angle)}°`], " × ");
    case "bend":
      return joined([angle && `${figure(angle)}°`, radius && `R${length(radius)}`]);
    case "thread":
      return feature.screw ?? joined([`Ø${length(diameter)}`, pitch && length(pitch)], " × ");
    default:
      return outlineCallout(feature) || "free-form";
  }
}

export function featureName(feature: Feature): string {
  return `${capitalised(feature.kind)} ${callout(feature)}`;
}

/** Brackets keep two of "3 × 17" from reading as three sides. */
export function times(amount: number, text: string): string {
  if (amount === 1) return text;
  return /^\d/.test(text) ? `${amount} × (${text})` : `${amount} × ${text}`;
}

/** How a pattern's features lie, or "" where they are scattered. */
export function layoutCallout({ layout, pitches, pitch, diameter }: Pattern): string {
  // Four in a square are on a circle too. The designer chose the one that has the rounder number.
  const circle = layout === "circular" && diameter;
  const [side] = pitches ?? [];
  if (circle && (!side || figure(circle).length < figure(side).length))
    return `on Ø${length(circle)}`;
  if (pitches && side) return `${pitches.map(length).join(" × ")} apart`;
  return layout !== "scattered" && pitch ? `${length(pitch)} apart` : "";
}

export function faceName(face: Face): string {
  const diameter = `Ø${length(2 * (face.radius ?? 0))}`;
  switch (face.type) {
    case "plane":
      return `Flat face of ${area(face.area)}`;
    case "cylinder":
      return `${face.convexity === "concave" ? "Bore" : "Cylinder"} ${diameter}`;
    case "cone":
      return `Cone ${diameter} × ${figure(2 * (face.half_angle ?? 0))}°`;
    case "sphere":
      return `Sphere ${diameter}`;
    case "torus":
      return `Round R${length(face.tube_radius ?? 0)}`;
    default:
      return `Free-form face of ${area(face.area)}`;
  }
}

const FORMS: Record<string, string> = {
  sheet: "Sheet",
  tube: "Tube",
  turned: "Turned",
  profile: "Extruded profile",
  block: "Block",
  other: "Other",
};

export function formName(kind: string): string {
  return FORMS[kind] ?? kind;
}

export function formCallout({ kind, thickness, steps = [] }: Form): string {
  const diameters = steps.map((step) => `Ø${length(step.diameter)}`);
  return joined([formName(kind), thickness && `${length(thickness)} thick`, ...diameters]);
}
