// How a part is laid beside another, so that the two can be compared by eye.
import * as THREE from "three";
import type { Face } from "../api/types";

// The sine of the angle up to which two directions are parallel, and the millimetres up to which
// two parallel axes are one.
const PARALLEL = 0.01;
const COAXIAL = 0.05;

const QUARTER_TURNS = [0, 1, 2, 3].map((quarters) => (quarters * Math.PI) / 2);

/**
 * Lays a hit in the query's pose, given the transform that lays the query on the hit. Undoing a
 * mirroring transform would show a part that does not exist. So such a hit is mirrored back, and
 * appears as the query's reflection in a mirror that stands between the two viewers.
 */
export function poseOfHit(transform: THREE.Matrix4, direction: THREE.Vector3): THREE.Matrix4 {
  const determinant = transform.determinant();
  if (determinant === 0) return new THREE.Matrix4();
  const pose = transform.clone().invert();
  if (determinant > 0) return pose;
  const looksAlongY = Math.abs(direction.y) >= Math.abs(direction.x);
  return pose.premultiply(
    new THREE.Matrix4().makeScale(looksAlongY ? -1 : 1, looksAlongY ? 1 : -1, 1),
  );
}

/** The axis that these faces can turn about without any change, as those of one hole can. */
function freeAxis(faces: Face[]): THREE.Ray | undefined {
  const first = faces.find((face) => face.axis) ?? faces[0];
  const along = first?.axis ?? first?.normal;
  if (!first || !along) return undefined;

  const axis = new THREE.Ray(
    new THREE.Vector3(...(first.axis_point ?? first.centre)),
    new THREE.Vector3(...along),
  );
  const turnsFreely = ({ axis: own, normal, axis_point: point }: Face) => {
    const direction = own ?? normal;
    if (!direction || new THREE.Vector3(...direction).cross(axis.direction).length() > PARALLEL)
      return false;
    return (
      !point ||
      new THREE.Vector3(...point).sub(axis.origin).cross(axis.direction).length() < COAXIAL
    );
  };
  return faces.every(turnsFreely) ? axis : undefined;
}

/** What tells how a part is turned about an axis: where its surface lies, and its largest side. */
function bearingsOf(faces: Face[], pose: THREE.Matrix4, axis: THREE.Ray) {
  const centre = new THREE.Vector3();
  let area = 0;
  let side: { normal: THREE.Vector3; area: number } | undefined;
  for (const face of faces) {
    centre.addScaledVector(new THREE.Vector3(...face.centre), face.area);
    area += face.area;
    const normal = face.normal && new THREE.Vector3(...face.normal).transformDirection(pose);
    if (normal && Math.abs(normal.dot(axis.direction)) < PARALLEL && face.area > (side?.area ?? 0))
      side = { normal, area: face.area };
  }
  const offset = centre
    .divideScalar(area)
    .applyMatrix4(pose)
    .sub(axis.origin)
    .projectOnPlane(axis.direction);
  return { offset, side: side?.normal };
}

/**
 * A single hole matches at any turn about its axis, and the search gives one by chance. This takes
 * the turn at which the sides of the two parts are square to each other, and their bulk agrees best.
 */
export function squaredUp(
  pose: THREE.Matrix4,
  hit: Face[],
  query: Face[],
  picked: number[],
): THREE.Matrix4 {
  const axis = freeAxis(query.filter((face) => picked.includes(face.id)));
  if (!axis) return pose;

  const { origin, direction } = axis;
  const [ours, theirs] = [
    bearingsOf(query, new THREE.Matrix4(), axis),
    bearingsOf(hit, pose, axis),
  ];
  const [from, to] =
    ours.side && theirs.side ? [theirs.side, ours.side] : [theirs.offset, ours.offset];
  const square = Math.atan2(from.clone().cross(to).dot(direction), from.dot(to));
  const gap = (angle: number) =>
    theirs.offset.clone().applyAxisAngle(direction, angle).distanceTo(ours.offset);
  const angles = QUARTER_TURNS.map((turn) => square + turn);
  const best = angles.reduce((angle, other) => (gap(other) < gap(angle) - COAXIAL ? other : angle));

  const turn = new THREE.Matrix4().makeRotationAxis(direction, best);
  turn.setPosition(origin.clone().sub(origin.clone().applyMatrix4(turn)));
  return turn.multiply(pose);
}
