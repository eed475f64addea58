// The viewers of one view, which turn together and share their tools.
import * as THREE from "three";
import { directionToMarks, USUAL_DIRECTION } from "./framing";
import type { Viewer } from "./viewer";

export type Axis = "x" | "y" | "z";

export interface Tools {
  isTransparent: boolean;
  isMeasuring: boolean;
  isCut: boolean;
  /** The section's plane lies across this axis. */
  axis: Axis;
  /** At 0 it goes through the marked faces, and at -1 and 1 it touches the part's two ends. */
  offset: number;
}

export class Rig extends EventTarget {
  readonly viewers: Viewer[] = [];
  /** From the part to the eye. */
  readonly direction = USUAL_DIRECTION.clone();
  tools: Tools = { isTransparent: false, isMeasuring: false, isCut: false, axis: "y", offset: 0 };

  /** Listeners of "tools" hear of it. */
  use(tools: Partial<Tools>): void {
    this.tools = { ...this.tools, ...tools };
    this.dispatchEvent(new Event("tools"));
  }

  /**
   * Each viewer has its own middle and scale, since a hit may be far larger than the query. So they
   * share only changes of those: a factor of zoom, and a shift in units of half the view.
   * Listeners of "moved" hear of it.
   */
  move(direction: THREE.Vector3, zoom = 1, shift = new THREE.Vector3()): void {
    this.direction.copy(direction).normalize();
    for (const viewer of this.viewers) viewer.follow(zoom, shift);
    this.dispatchEvent(new Event("moved"));
  }

  fit(): void {
    for (const viewer of this.viewers) viewer.fit();
  }

  /** Turns and zooms so that the marked faces are in sight. */
  reveal(): void {
    const solids = this.viewers.flatMap((viewer) => viewer.solids);
    const distance = Math.max(...this.viewers.map((viewer) => viewer.distance));
    this.move(directionToMarks(solids, distance, this.direction));
    for (const viewer of this.viewers) viewer.closeIn();
  }
}
