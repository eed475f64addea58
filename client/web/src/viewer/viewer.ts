// Shows solids in 3D, in parallel projection as CAD systems do. It draws only after a change, since
// many machines in a workshop draw in software. pointer.ts has what clicks and keys do in it.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { h, svg } from "../ui/dom";
import { Slot } from "../ui/messages";
import { sphereAround, sphereToShow, UP } from "./framing";
import { CUT_FACE, ORDER } from "./materials";
import { Pointer, type Picker } from "./pointer";
import { borrowRenderer } from "./renderers";
import type { Rig } from "./rig";
import type { Mark, Solid, Touch } from "./solid";
import { toolbar } from "./toolbar";

// The camera's distance, in radii of what it shows. In parallel projection it only has to be
// outside, also after the view has been shifted.
const CAMERA_DISTANCE = 12;

// The share of the view's shorter side that a fitted part fills.
const FILLED_SHARE = 0.97;

// Pixels at the bottom that the tools cover, and that a fitted part keeps clear of.
const TOOLS_HEIGHT = 30;

// The cut face lies this share of the radius inside the section, which would otherwise clip it.
const CUT_FACE_INSET = 1e-4;

// Milliseconds after the last move at which a heavy part gets its edges back.
const REST_MS = 300;

const KEYS =
  "The arrow keys turn it, + and - zoom, N and P go through its faces, and Enter takes one.";

export class Viewer {
  readonly element: HTMLElement;
  solids: Solid[] = [];

  private readonly stage = h("div", { class: "stage", tabindex: 0, role: "application" });
  private readonly ruler = svg("line", {});
  private readonly message: Slot;
  private readonly pointer: Pointer;
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.OrthographicCamera();
  private readonly cutFace = new THREE.Mesh(new THREE.PlaneGeometry(), CUT_FACE);
  private readonly controls: OrbitControls;
  private renderer?: THREE.WebGLRenderer;

  private bounds = new THREE.Sphere(new THREE.Vector3(), 1);
  private box = new THREE.Box3();
  /** What is in view: its middle, and half of the view's shorter side. */
  private shown = this.bounds.clone();
  /** The point that a section goes through, until it is moved. */
  private anchor = new THREE.Vector3();
  private isPlacingCamera = false;
  private frame = 0;
  /** The timer that runs while a heavy part moves, or 0. */
  private moving = 0;

  constructor(
    label: string,
    readonly rig: Rig,
    private readonly life: AbortSignal,
    picker?: Picker,
  ) {
    rig.viewers.push(this);
    this.stage.setAttribute("aria-label", `${label}. ${KEYS}`);
    this.message = new Slot(h("div", { class: "message" }), life);
    this.pointer = new Pointer(this, this.stage, life, picker);
    this.element = h(
      "div",
      { class: "viewer" },
      toolbar(rig, life),
      this.stage,
      this.pointer.readout,
      this.message.element,
    );
    this.element.append(svg("svg", { class: "ruler", "aria-hidden": "true" }, this.ruler));

    const lamp = new THREE.DirectionalLight(0xffffff, 1.9);
    lamp.position.set(-0.4, 0.7, 1);
    this.camera.up.copy(UP);
    this.camera.add(lamp, lamp.target);
    this.cutFace.renderOrder = ORDER.cutFace;
    this.scene.add(this.camera, this.cutFace, new THREE.AmbientLight(0xffffff, 1.25));

    this.controls = new OrbitControls(this.camera, this.stage);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", () => this.shareMove());
    rig.addEventListener("tools", () => this.draw(), { signal: life });

    const watcher = new ResizeObserver(() => this.resize());
    watcher.observe(this.element);
    life.addEventListener("abort", () => {
      watcher.disconnect();
      cancelAnimationFrame(this.frame);
      this.controls.dispose();
      this.cutFace.geometry.dispose();
      for (const solid of this.solids) solid.release();
    });
  }

  /** Shows what the work loads, or why it failed. It gives false where a later load has begun. */
  load(work: (signal: AbortSignal) => Promise<Solid[]>): Promise<boolean> {
    return this.message.load(async (signal) => {
      const solids = await work(signal).catch((failure: unknown) => {
        if (!signal.aborted) this.hold([]);
        throw failure;
      });
      signal.throwIfAborted();
      this.hold(solids);
      return [];
    });
  }

  /** Shows these solids as they are placed and marked now. Only the first can be picked. */
  hold(solids: Solid[]): void {
    for (const solid of this.solids) {
      this.scene.remove(solid.object);
      if (!solids.includes(solid)) solid.release();
    }
    this.solids = solids;
    this.pointer.reset();
    if (solids.length > 0) {
      this.scene.add(...solids.map((solid) => solid.object));
      const points = solids.flatMap((solid) => solid.points());
      this.bounds = sphereAround(points);
      this.box.setFromPoints(points);
      this.startRenderer();
    }
    this.noteMarks();
    this.fit();
  }

  /** Marks the first solid, or each of them. */
  mark(...marks: Mark[][]): void {
    marks.forEach((ofOne, i) => this.solids[i]?.mark(ofOne));
    this.noteMarks();
    this.draw();
  }

  /** Lights up faces for as long as the user points at something that stands for them. */
  point(faces: number[]): void {
    this.solids[0]?.point(faces);
    this.element.dataset.pointed = faces.join(",");
    this.draw();
  }

  // The camera.

  get distance(): number {
    return CAMERA_DISTANCE * this.bounds.radius;
  }

  /** Puts this sphere in view, or the whole. */
  fit(sphere = this.bounds): void {
    this.shown = new THREE.Sphere(sphere.center.clone(), sphere.radius / FILLED_SHARE);
    this.placeCamera();
  }

  closeIn(): void {
    this.fit(
      sphereToShow(
        this.bounds,
        this.solids.flatMap((solid) => solid.points(solid.facesToShow)),
      ),
    );
  }

  /** See Rig's `move`. */
  follow(zoom: number, shift: THREE.Vector3): void {
    this.shown.center.addScaledVector(shift, this.shown.radius);
    this.shown.radius /= zoom;
    this.placeCamera();
    if (!this.solids.some((solid) => solid.isHeavy)) return;

    clearTimeout(this.moving);
    this.moving = setTimeout(() => {
      this.moving = 0;
      this.draw();
    }, REST_MS);
  }

  /** What lies under a point of the stage, which is in pixels from its corner. */
  touch(x: number, y: number): Touch | undefined {
    const { clientWidth, clientHeight } = this.stage;
    const caster = new THREE.Raycaster();
    caster.setFromCamera(
      new THREE.Vector2((2 * x) / clientWidth - 1, 1 - (2 * y) / clientHeight),
      this.camera,
    );
    return this.solids[0]?.touch(caster.ray, this.section);
  }

  draw(): void {
    if (this.frame || this.life.aborted) return;
    this.frame = requestAnimationFrame(() => {
      this.frame = 0;
      this.render();
    });
  }

  private startRenderer(): void {
    if (this.renderer) return;
    this.renderer = borrowRenderer(this.life);
    this.renderer.clear();
    this.stage.append(this.renderer.domElement);
    this.renderer.domElement.addEventListener("webglcontextrestored", () => this.draw(), {
      signal: this.life,
    });
    this.resize();
  }

  private noteMarks(): void {
    const marked = this.solids[0]?.marks.flatMap((mark) => mark.faces).sort((a, b) => a - b);
    if (marked) this.element.dataset.coloured = marked.join(",");
    else delete this.element.dataset.coloured;

    // The middle of several holes is in none of them, so the section goes through the first face.
    const points = this.solids.flatMap((solid) => solid.points(solid.facesToShow.slice(0, 1)));
    const box = points.length > 0 ? new THREE.Box3().setFromPoints(points) : this.box;
    box.getCenter(this.anchor);
  }

  /** It keeps the side that is away from the eye, so that the cut is in sight. */
  private get section(): THREE.Plane | undefined {
    const { isCut, axis, offset } = this.rig.tools;
    if (!isCut) return undefined;
    const end = offset < 0 ? this.box.min[axis] : this.box.max[axis];
    const point = this.anchor.clone();
    point[axis] = THREE.MathUtils.lerp(point[axis], end, Math.abs(offset));
    const normal = new THREE.Vector3();
    normal[axis] = this.rig.direction[axis] > 0 ? -1 : 1;
    return new THREE.Plane().setFromNormalAndCoplanarPoint(normal, point);
  }

  private shareMove(): void {
    if (this.isPlacingCamera) return;
    const { target } = this.controls;
    const shift = target.clone().sub(this.shown.center).divideScalar(this.shown.radius);
    this.rig.move(
      this.camera.position.clone().sub(target),
      this.camera.zoom * this.shown.radius,
      shift,
    );
  }

  private placeCamera(): void {
    const { clientWidth: width, clientHeight: height } = this.element;
    const shorter = Math.min(width, height - TOOLS_HEIGHT);
    if (shorter <= 0) return;
    const { camera, controls } = this;
    [camera.left, camera.right] = [-width / shorter, width / shorter];
    camera.bottom = -(height + TOOLS_HEIGHT) / shorter;
    camera.top = (height - TOOLS_HEIGHT) / shorter;
    [camera.near, camera.far] = [0, 2 * this.distance];
    camera.zoom = 1 / this.shown.radius;
    camera.updateProjectionMatrix();

    controls.target.copy(this.shown.center);
    camera.position.copy(this.shown.center).addScaledVector(this.rig.direction, this.distance);
    this.isPlacingCamera = true;
    controls.update();
    this.isPlacingCamera = false;
    camera.updateMatrixWorld();
    this.draw();
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!this.renderer || width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    this.placeCamera();
  }

  private placeCutFace(section: THREE.Plane): void {
    const { center, radius } = this.bounds;
    const { position, quaternion, scale } = this.cutFace;
    section.projectPoint(center, position).addScaledVector(section.normal, CUT_FACE_INSET * radius);
    quaternion.setFromUnitVectors(UP, section.normal);
    scale.setScalar(2 * radius);
  }

  private drawRuler(): void {
    const ends = this.pointer.line ?? [];
    this.ruler.classList.toggle("shown", ends.length > 0);
    ends.forEach((end, i) => {
      const { x, y } = end.clone().applyMatrix4(this.solids[0]!.placement).project(this.camera);
      this.ruler.setAttribute(`x${i + 1}`, `${50 * (1 + x)}%`);
      this.ruler.setAttribute(`y${i + 1}`, `${50 * (1 - y)}%`);
    });
  }

  private render(): void {
    if (!this.renderer || this.element.clientWidth === 0) return;
    const { section } = this;
    const { isTransparent, isCut } = this.rig.tools;
    const look = {
      isTransparent: isTransparent || this.solids.length > 1,
      isCut,
      isMoving: this.moving !== 0,
    };
    for (const solid of this.solids) solid.setLook(look);
    this.cutFace.visible = section !== undefined;
    if (section) this.placeCutFace(section);
    this.renderer.clippingPlanes = section ? [section] : [];
    this.renderer.render(this.scene, this.camera);
    this.drawRuler();
  }
}
