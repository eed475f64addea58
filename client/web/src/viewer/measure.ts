// Measures a face, or between two. The figures come from the faces' true surfaces and not from
// their triangles, except between points that are on no parallel faces.
import * as THREE from "three";
import type { Face } from "../api/types";
import { faceName } from "../words/callouts";
import { figure, length, lengthWithUnit } from "../words/numbers";

// The sine of the angle up to which two directions are parallel: about a twentieth of a degree.
const PARALLEL = 1e-3;

/** A face, and the point at which it was clicked. */
export interface Spot {
  face: Face;
  point: THREE.Vector3;
}

export interface Measurement {
  text: string;
  /** The ends of the line that shows it, in the part's own coordinates. */
  line?: [THREE.Vector3, THREE.Vector3];
}

/** A plane with its normal or an axis with its direction, at its point nearest to the click. */
interface Datum {
  isPlane: boolean;
  direction: THREE.Vector3;
  point: THREE.Vector3;
}

function datumOf({ face, point }: Spot): Datum | undefined {
  if (face.normal) return { isPlane: true, direction: new THREE.Vector3(...face.normal), point };
  if (!face.axis || !face.axis_point) return undefined;
  const direction = new THREE.Vector3(...face.axis);
  const origin = new THREE.Vector3(...face.axis_point);
  return {
    isPlane: false,
    direction,
    point: point.clone().sub(origin).projectOnVector(direction).add(origin),
  };
}

function distance(from: THREE.Vector3, offset: THREE.Vector3, between: string): Measurement {
  // Rounding leaves a little between faces of one plane, which is no distance.
  const millimetres = Number(offset.length().toFixed(4));
  return {
    text: `${lengthWithUnit(millimetres)} ${between}`,
    line: [from, from.clone().add(offset)],
  };
}

export function measureFace(spot: Spot): Measurement {
  const { type, radius } = spot.face;
  const axis = datumOf(spot);
  if (type !== "cylinder" || !radius || !axis) return { text: faceName(spot.face) };
  const opposite = axis.point.clone().multiplyScalar(2).sub(spot.point);
  return {
    text: `Ø${lengthWithUnit(2 * radius)} (R${length(radius)})`,
    line: [spot.point, opposite],
  };
}

function betweenDatums(a: Datum, b: Datum): Measurement | undefined {
  const offset = b.point.clone().sub(a.point);
  if (a.isPlane !== b.isPlane) {
    const [plane, axis] = a.isPlane ? [a, b] : [b, a];
    if (Math.abs(plane.direction.dot(axis.direction)) > PARALLEL) return undefined;
    const toPlane = plane.point.clone().sub(axis.point).projectOnVector(plane.direction);
    return distance(axis.point, toPlane, "from the axis to the face");
  }

  if (a.direction.clone().cross(b.direction).length() > PARALLEL) {
    const angle = THREE.MathUtils.radToDeg(a.direction.angleTo(b.direction));
    // Normals point out of the material, and an axis may point either way.
    if (a.isPlane) return { text: `${figure(180 - angle)}° between the faces` };
    return { text: `${figure(Math.min(angle, 180 - angle))}° between the axes` };
  }
  if (a.isPlane) return distance(a.point, offset.projectOnVector(a.direction), "between the faces");
  return distance(a.point, offset.projectOnPlane(a.direction), "between the axes");
}

export function measureBetween(first: Spot, second: Spot): Measurement {
  const [a, b] = [datumOf(first), datumOf(second)];
  const exact = a && b && first.face !== second.face ? betweenDatums(a, b) : undefined;
  return (
    exact ?? distance(first.point, second.point.clone().sub(first.point), "between the two points")
  );
}
