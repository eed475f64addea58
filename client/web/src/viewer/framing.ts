// Where the camera should stand to show a part and its marked faces.
import * as THREE from "three";
import type { Solid } from "./solid";

export const UP = new THREE.Vector3(0, 0, 1);

/** The corner that the server's thumbnails are taken from. */
export const USUAL_DIRECTION = new THREE.Vector3(1, -1.3, 1).normalize();

// The view holds a third of the part's width, so that one can tell where a small hole is. But the
// marked faces fill between these shares of it, so that the hole can be seen and is not all there is.
const PART_SHARE = 1 / 3;
const [LEAST_MARKED_SHARE, MOST_MARKED_SHARE] = [1 / 20, 1 / 7];

// The camera stays where it is if it sees this share of what it would from the best corner.
const GOOD_ENOUGH = 0.75;

const SAMPLES = 48;

export function sphereAround(points: THREE.Vector3[]): THREE.Sphere {
  return new THREE.Sphere().setFromPoints(points);
}

/** What the view should hold: the whole, or the surroundings of marks that would be lost in it. */
export function sphereToShow(whole: THREE.Sphere, marked: THREE.Vector3[]): THREE.Sphere {
  if (marked.length === 0) return whole;
  const around = sphereAround(marked);
  around.radius = THREE.MathUtils.clamp(
    whole.radius * PART_SHARE,
    around.radius / MOST_MARKED_SHARE,
    around.radius / LEAST_MARKED_SHARE,
  );
  return around.radius < whole.radius ? around : whole;
}

/** Gives the share of the marked faces that can be seen from a direction. */
function sightOf(solid: Solid, distance: number): (from: THREE.Vector3) => number {
  const faces = new Set(solid.facesToShow);
  const points = solid
    .samples([...faces], SAMPLES)
    .map((point) => point.applyMatrix4(solid.placement));
  return (from) => {
    const isSeen = (point: THREE.Vector3) => {
      const ray = new THREE.Ray(
        point.clone().addScaledVector(from, distance),
        from.clone().negate(),
      );
      return faces.has(solid.touch(ray)?.face ?? 0);
    };
    return points.filter(isSeen).length / Math.max(points.length, 1);
  };
}

/** The present direction, or the corner from which much more of the solids' marks is in sight. */
export function directionToMarks(
  solids: Solid[],
  distance: number,
  present: THREE.Vector3,
): THREE.Vector3 {
  const sights = solids.map((solid) => sightOf(solid, distance));
  const seen = (from: THREE.Vector3) => sights.reduce((sum, sight) => sum + sight(from), 0);
  const corners = [1, -1].flatMap((z) =>
    [1, -1].flatMap((y) =>
      [1, -1].map((x) => new THREE.Vector3(x, y, z).multiply(USUAL_DIRECTION)),
    ),
  );
  const candidates = [present, ...corners];
  const scores = candidates.map(seen);
  const best = Math.max(...scores);
  return candidates[scores.findIndex((score) => score >= GOOD_ENOUGH * best)]!;
}
