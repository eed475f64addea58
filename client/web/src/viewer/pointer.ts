// What the mouse, a finger and the keyboard do in a viewer, beside dragging it: they point at
// faces, pick them and measure them.
import * as THREE from "three";
import { fill, h } from "../ui/dom";
import { faceName } from "../words/callouts";
import { UP } from "./framing";
import { measureBetween, measureFace, type Measurement, type Spot } from "./measure";
import type { Touch } from "./solid";
import type { Viewer } from "./viewer";

// A press that moves further than these pixels is a drag, and no click.
const DRAG_PIXELS = 4;

const TURN_STEP = Math.PI / 12;
const ZOOM_STEP = 1.25;

// Radians that a turn by keys stays away from straight above and below.
const POLE_GAP = 1e-4;

const TURNS: Record<string, [sideways: number, upwards: number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const ZOOMS: Record<string, number> = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
const FACE_STEPS: Record<string, number> = { n: 1, p: -1 };

/** What a click takes. */
export interface Pick {
  faces: number[];
  label: string;
}

export interface Picker {
  at(face: number): Pick;
  take(faces: number[], adds: boolean): void;
}

export class Pointer {
  /** It names what is pointed at, or gives the measurement. */
  readonly readout = h("p", { class: "readout", role: "status" });
  private pointed?: Touch;
  private spots: Spot[] = [];
  private measurement?: Measurement;

  constructor(
    private readonly viewer: Viewer,
    private readonly stage: HTMLElement,
    life: AbortSignal,
    private readonly picker?: Picker,
  ) {
    let pressed = { x: 0, y: 0 };
    const under = (event: MouseEvent) => {
      const { left, top } = stage.getBoundingClientRect();
      return viewer.touch(event.clientX - left, event.clientY - top);
    };
    stage.addEventListener("pointerdown", ({ x, y }) => (pressed = { x, y }));
    stage.addEventListener("pointermove", (event) => {
      if (picker || this.isMeasuring) this.pointAt(event.buttons ? undefined : under(event));
    });
    stage.addEventListener("pointerleave", () => this.pointAt(undefined));
    stage.addEventListener("blur", () => this.pointAt(undefined));
    stage.addEventListener("click", (event) => {
      const isDrag = Math.hypot(event.x - pressed.x, event.y - pressed.y) > DRAG_PIXELS;
      if (!isDrag) this.take(under(event), event.shiftKey);
    });
    stage.addEventListener("keydown", (event) => this.onKey(event));

    let wasMeasuring = false;
    const onTools = () => {
      if (wasMeasuring !== this.isMeasuring) this.reset();
      wasMeasuring = this.isMeasuring;
    };
    viewer.rig.addEventListener("tools", onTools, { signal: life });
  }

  /** The ends of the measured line, in the part's own coordinates. */
  get line(): THREE.Vector3[] | undefined {
    return this.measurement?.line;
  }

  reset(): void {
    this.pointed = undefined;
    this.spots = [];
    this.measurement = undefined;
    this.show();
  }

  private get isMeasuring(): boolean {
    return this.viewer.rig.tools.isMeasuring;
  }

  private pickAt(face: number): Pick {
    if (this.picker && !this.isMeasuring) return this.picker.at(face);
    const known = this.viewer.solids[0]?.faces.get(face);
    return { faces: [face], label: known ? faceName(known) : "" };
  }

  private get advice(): string {
    if (!this.isMeasuring) return "";
    if (this.spots.length === 1) return "Click a second face for the distance.";
    return this.spots.length === 0 ? "Click a face to measure it." : "";
  }

  private show(): void {
    const pick = this.pointed && this.pickAt(this.pointed.face);
    this.viewer.point([
      ...new Set([...(pick?.faces ?? []), ...this.spots.map((spot) => spot.face.id)]),
    ]);
    this.stage.classList.toggle("over-face", pick !== undefined);
    const hint = pick?.label || this.advice;
    fill(
      this.readout,
      this.measurement && h("b", {}, this.measurement.text),
      hint && h("span", {}, hint),
    );
  }

  private pointAt(touch?: Touch): void {
    const isSameFace = touch?.face === this.pointed?.face;
    this.pointed = touch;
    if (!isSameFace) this.show();
  }

  private take(touch: Touch | undefined, adds: boolean): void {
    if (this.isMeasuring) this.measure(touch);
    else if (touch) this.picker?.take(this.picker.at(touch.face).faces, adds);
  }

  // A third face starts a new measurement, and a click beside the part ends the last.
  private measure(touch?: Touch): void {
    const face = touch && this.viewer.solids[0]?.faces.get(touch.face);
    if (!touch || !face) return this.reset();
    const spot = { face, point: touch.point };
    const first = this.spots.length === 1 ? this.spots[0] : undefined;
    this.spots = first ? [first, spot] : [spot];
    this.measurement = first ? measureBetween(first, spot) : measureFace(spot);
    this.show();
  }

  private stepThroughFaces(step: number): void {
    const solid = this.viewer.solids[0];
    if (!solid) return;
    const faces = solid.faceIds;
    const place = this.pointed ? faces.indexOf(this.pointed.face) + step : Math.min(step, 0);
    const face = faces.at(place % faces.length)!;
    this.pointAt({ face, point: solid.samples([face], 1)[0]! });
  }

  private turn([sideways, upwards]: [number, number]): void {
    const { rig } = this.viewer;
    const fromAbove = rig.direction.angleTo(UP);
    const tilted = THREE.MathUtils.clamp(
      fromAbove + upwards * TURN_STEP,
      POLE_GAP,
      Math.PI - POLE_GAP,
    );
    const right = new THREE.Vector3().crossVectors(UP, rig.direction).normalize();
    rig.move(
      rig.direction
        .clone()
        .applyAxisAngle(right, tilted - fromAbove)
        .applyAxisAngle(UP, sideways * TURN_STEP),
    );
  }

  private onKey(event: KeyboardEvent): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const { rig } = this.viewer;
    const [turn, zoom, step] = [
      TURNS[event.key],
      ZOOMS[event.key],
      FACE_STEPS[event.key.toLowerCase()],
    ];
    if (turn) this.turn(turn);
    else if (zoom) rig.move(rig.direction, zoom);
    else if (step) this.stepThroughFaces(step);
    else if (event.key === "Enter") this.take(this.pointed, event.shiftKey);
    else return;
    event.preventDefault();
  }
}
