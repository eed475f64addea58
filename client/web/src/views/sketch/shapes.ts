// The boxes and cylinders of a sketch, as docs/commands.md describes them.
import type { Triple } from "../../api/types";

export type Shape = { at: Triple; cut?: boolean } & (
  | { shape: "box"; size: Triple }
  | { shape: "cylinder"; diameter: number; height: number; axis: string }
);

const FIRST: Shape[] = [{ shape: "box", size: [60, 40, 12], at: [0, 0, 0] }];

function isTriple(value: unknown): boolean {
  return Array.isArray(value) && value.length === 3;
}

export function shapesOfLink(text = ""): Shape[] {
  try {
    const shapes = JSON.parse(text) as Shape[];
    const isWhole = (shape: Shape) =>
      isTriple(shape.at) && (shape.shape === "cylinder" || isTriple(shape.size));
    if (shapes.length > 0 && shapes.every(isWhole)) return shapes;
  } catch {
    // A link that was cut off starts a new sketch.
  }
  return structuredClone(FIRST);
}

/** How far a shape reaches above its `at`. */
function heightOf(shape: Shape): number {
  if (shape.shape === "box") return shape.size[2];
  return shape.axis === "z" ? shape.height : shape.diameter / 2;
}

function topOf(shape: Shape): number {
  return shape.at[2] + heightOf(shape);
}

/** The piece of material that reaches highest, which new shapes are put on or cut into. */
function highest(shapes: Shape[]): Shape | undefined {
  return shapes.filter((shape) => !shape.cut).sort((a, b) => topOf(b) - topOf(a))[0];
}

/** A cut that stands on the material would take nothing away, and a buried addition add nothing. */
export function setCut(shape: Shape, shapes: Shape[], isCut: boolean): void {
  const host = highest(shapes.filter((other) => other !== shape));
  shape.cut = isCut;
  if (!host) return;
  if (isCut && shape.at[2] >= topOf(host)) shape.at[2] = topOf(host) - heightOf(shape);
  else if (!isCut && topOf(shape) === topOf(host)) shape.at[2] = topOf(host);
}

export const NEW_SHAPES = ["box", "cylinder", "hole", "pocket"] as const;

/** It is in the middle of the top, and a cut is in proportion to what it cuts. */
export function newShape(what: (typeof NEW_SHAPES)[number], shapes: Shape[]): Shape {
  const host = highest(shapes) ?? FIRST[0]!;
  const [x, y] = host.at;
  const [top, depth] = [topOf(host), heightOf(host)];
  const width = host.shape === "box" ? Math.min(host.size[0], host.size[1]) : host.diameter;
  switch (what) {
    case "box":
      return { shape: "box", size: [20, 20, 10], at: [x, y, top] };
    case "cylinder":
      return { shape: "cylinder", diameter: 10, height: 12, axis: "z", at: [x, y, top] };
    case "hole": {
      const bottom = Math.min(...shapes.map((shape) => shape.at[2]));
      return {
        shape: "cylinder",
        diameter: width / 4,
        height: top - bottom,
        axis: "z",
        at: [x, y, bottom],
        cut: true,
      };
    }
    case "pocket":
      return {
        shape: "box",
        size: [width / 2, width / 2, depth / 2],
        at: [x, y, top - depth / 2],
        cut: true,
      };
  }
}
