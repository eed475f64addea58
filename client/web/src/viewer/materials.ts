// The colours and materials of parts in 3D. Materials last as long as the page does, since a
// renderer compiles a material's shaders anew once the last one like it has been disposed of.
import * as THREE from "three";

export const COLOURS = {
  plain: "#c3ccd8",
  /** What was picked or matched. The server's thumbnails have it too. */
  marked: "#f5851f",
  /** The same feature in another place, or what a sub-part is attached to. */
  beside: "#6ea8f0",
  missing: "#d92f5b",
  changed: "#f0d9a0",
  added: "#2f9e55",
  finish: "#9c6ade",
  pointed: "#1f5fd1",
};

const GLASS_OPACITY = 0.22;
const THROUGH_OPACITY = 0.42;

// Faces lie a little behind their edges, so that they do not hide them.
const FACE = {
  side: THREE.DoubleSide,
  polygonOffset: true,
  polygonOffsetFactor: 1,
  polygonOffsetUnits: 1,
};

const made = new Map<string, THREE.Material>();

function once(key: string, make: () => THREE.Material): THREE.Material {
  if (!made.has(key)) made.set(key, make());
  return made.get(key)!;
}

export function opaque(color: string): THREE.Material {
  return once(`opaque ${color}`, () => new THREE.MeshLambertMaterial({ ...FACE, color }));
}

export function glass(color: string): THREE.Material {
  const clear = {
    transparent: true,
    opacity: GLASS_OPACITY,
    depthWrite: false,
    forceSinglePass: true,
  };
  return once(`glass ${color}`, () => new THREE.MeshLambertMaterial({ ...FACE, ...clear, color }));
}

/** It is drawn only where something lies in front. */
export function showingThrough(color: string): THREE.Material {
  const behind = {
    transparent: true,
    opacity: THROUGH_OPACITY,
    depthWrite: false,
    depthFunc: THREE.GreaterDepth,
  };
  const sides = { side: THREE.DoubleSide, forceSinglePass: true };
  return once(
    `through ${color}`,
    () => new THREE.MeshBasicMaterial({ ...behind, ...sides, color }),
  );
}

export const EDGES = new THREE.LineBasicMaterial({ color: "#26303e" });

// A section's cut face is not in the mesh. The line of sight through a pixel starts in material if
// it leaves the part once more than it enters it. So the stencil counts back faces up and front
// faces down, and the section's plane is painted wherever the count is not 0.
function counting(side: THREE.Side, stencilZPass: THREE.StencilOp): THREE.Material {
  const unseen = { colorWrite: false, depthWrite: false, depthTest: false };
  return new THREE.MeshBasicMaterial({ ...unseen, side, stencilWrite: true, stencilZPass });
}

export const COUNTING_EXITS = counting(THREE.BackSide, THREE.IncrementWrapStencilOp);
export const COUNTING_ENTRIES = counting(THREE.FrontSide, THREE.DecrementWrapStencilOp);

export const CUT_FACE = new THREE.MeshBasicMaterial({
  ...FACE,
  color: "#66788f",
  stencilWrite: true,
  stencilFunc: THREE.NotEqualStencilFunc,
  stencilRef: 0,
});

/** Among equals in depth, what is drawn later shows. */
export const ORDER = { counting: 1, cutFace: 2, marks: 3, pointed: 4 };
