// Renderers go from one view to the next. Making one and compiling its shaders takes long, and a
// browser allows only a few.
import * as THREE from "three";

const idle: THREE.WebGLRenderer[] = [];

/** It goes back when `life` ends. This throws where the browser has no WebGL. */
export function borrowRenderer(life: AbortSignal): THREE.WebGLRenderer {
  const renderer = idle.pop() ?? create();
  life.addEventListener("abort", () => idle.push(renderer));
  return renderer;
}

function create(): THREE.WebGLRenderer {
  try {
    return new THREE.WebGLRenderer({ antialias: true, alpha: true, stencil: true });
  } catch (cause) {
    throw new Error("This browser has no WebGL, so parts can't be shown in 3D.", { cause });
  }
}
