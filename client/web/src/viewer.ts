// A part in 3D, with its edges drawn, whose faces can be coloured and picked.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { file, type Words } from "./api";
import { h, notice, Slot } from "./dom";

export type Colours = Map<number, string>;

const PLAIN = new THREE.Color("#c3ccd8");
const TURN_STEP = Math.PI / 12;
const DRAG_PIXELS = 4;

export class Viewer {
  readonly element: HTMLElement;
  private readonly canvas = h("canvas", { tabindex: 0, role: "img" });
  private readonly message: Slot;
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.PerspectiveCamera(24);
  private readonly holder = new THREE.Group();
  private readonly controls: OrbitControls;
  private renderer?: THREE.WebGLRenderer;
  private surface?: THREE.Mesh;
  private colours: Colours = new Map();
  private hovered = 0;
  private radius = 1;
  private frame = 0;

  constructor(
    label: string,
    life: AbortSignal,
    private readonly picked?: (face: number) => void,
  ) {
    this.canvas.setAttribute("aria-label", `${label}. Drag or use the arrow keys to turn it.`);
    this.message = new Slot(h("div", { class: "message" }), life);
    this.element = h("div", { class: "viewer" }, this.canvas, this.message.element);
    this.camera.up.set(0, 0, 1);
    this.camera.position.set(1, -1.3, 1);
    const lamp = new THREE.DirectionalLight(0xffffff, 1.9);
    lamp.position.set(-0.4, 0.7, 1);
    this.camera.add(lamp, lamp.target);
    this.scene.add(this.holder, this.camera, new THREE.AmbientLight(0xffffff, 1.25));
    this.controls = new OrbitControls(this.camera, this.canvas);
    this.controls.addEventListener("change", () => this.draw());
    this.listen();
    const watcher = new ResizeObserver(() => this.fit());
    watcher.observe(this.element);
    life.addEventListener("abort", () => {
      watcher.disconnect();
      this.controls.dispose();
      this.clear();
      this.renderer?.forceContextLoss();
      this.renderer?.dispose();
    });
  }

  /** The words are `export`'s: a part, and perhaps a level or a sub-part. */
  show(words: Words): Promise<void> {
    return this.message.load(async (signal) => {
      const glb = await file("export", { ...words, as: "glb" }, signal).finally(
        () => signal.aborted || this.clear(),
      );
      const { scene } = await new GLTFLoader().parseAsync(await glb.arrayBuffer(), "");
      if (signal.aborted) return [];
      try {
        this.renderer ??= new THREE.WebGLRenderer({
          canvas: this.canvas,
          antialias: true,
          alpha: true,
        });
      } catch {
        return [notice("warning", "This browser has no WebGL, so parts can't be turned in 3D.")];
      }
      this.take(scene);
      return [];
    });
  }

  paint(colours: Colours): void {
    this.colours = colours;
    const geometry = this.surface?.geometry;
    if (!geometry) return;
    const [faces, paints] = [geometry.getAttribute("_face"), geometry.getAttribute("color")];
    const coloured = new Set<number>();
    for (let i = 0, last = 0, colour = PLAIN; i < faces.count; i++) {
      const face = faces.getX(i);
      if (face !== last) {
        colour = new THREE.Color(colours.get(face) ?? PLAIN).multiplyScalar(
          face === this.hovered ? 0.7 : 1,
        );
        if (colours.has(face)) coloured.add(face);
      }
      last = face;
      paints.setXYZ(i, colour.r, colour.g, colour.b);
    }
    paints.needsUpdate = true;
    this.element.dataset.coloured = [...coloured].sort((a, b) => a - b).join(",");
    this.draw();
  }

  /** Moves the part by three rows of a matrix, so that it lies as another does. */
  place(rows: number[]): void {
    this.holder.matrixAutoUpdate = false;
    this.holder.matrix.fromArray([...rows, 0, 0, 0, 1]).transpose();
    this.holder.matrixWorldNeedsUpdate = true;
  }

  /** Turns with the other viewer. */
  follow(other: Viewer): void {
    other.controls.addEventListener("change", () => {
      if (!other.canvas.matches(":hover, :focus")) return;
      this.look(other.camera.position.clone().sub(other.controls.target));
    });
  }

  /** Turns so that as much of these faces shows as can, from one of the eight corners. */
  reveal(faces: Set<number>): void {
    const geometry = this.surface?.geometry;
    if (!geometry?.index || faces.size === 0) return;
    const [ids, points, index] = [
      geometry.getAttribute("_face"),
      geometry.getAttribute("position"),
      geometry.index,
    ];
    const marked: THREE.Triangle[] = [];
    for (let i = 0; i < index.count; i += 3)
      if (faces.has(ids.getX(index.getX(i))))
        marked.push(
          new THREE.Triangle().setFromAttributeAndIndices(
            points,
            index.getX(i),
            index.getX(i + 1),
            index.getX(i + 2),
          ),
        );
    const samples = marked
      .sort((a, b) => b.getArea() - a.getArea())
      .filter((_, i) => i % Math.ceil(marked.length / 8) === 0);
    const seen = (from: THREE.Vector3) =>
      samples.filter((triangle) => {
        const start = triangle
          .getMidpoint(new THREE.Vector3())
          .addScaledVector(from, 3 * this.radius);
        return faces.has(this.faceAlong(new THREE.Raycaster(start, from.clone().negate())));
      }).length;
    const corners = [1, -1].flatMap((z) =>
      [-1.3, 1.3].flatMap((y) => [1, -1].map((x) => new THREE.Vector3(x, y, z).normalize())),
    );
    const counts = corners.map(seen);
    this.look(corners[counts.indexOf(Math.max(...counts))]!);
  }

  private clear(): void {
    for (const child of this.holder.children as THREE.Mesh<
      THREE.BufferGeometry,
      THREE.Material
    >[]) {
      child.geometry.dispose();
      child.material.dispose();
    }
    this.holder.clear();
    this.surface = undefined;
    delete this.element.dataset.coloured;
    this.draw();
  }

  // The geometries alone are in the part's own millimetres; their nodes turn them to glTF's.
  private take(scene: THREE.Object3D): void {
    scene.traverse((object) => {
      if (object instanceof THREE.LineSegments) {
        this.holder.add(
          new THREE.LineSegments(
            object.geometry,
            new THREE.LineBasicMaterial({ color: "#26303e" }),
          ),
        );
      } else if (object instanceof THREE.Mesh) {
        const geometry = object.geometry as THREE.BufferGeometry;
        geometry.computeVertexNormals();
        geometry.setAttribute("color", geometry.getAttribute("position").clone());
        const offset = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
        this.surface = new THREE.Mesh(
          geometry,
          new THREE.MeshLambertMaterial({ vertexColors: true, side: THREE.DoubleSide, ...offset }),
        );
        this.holder.add(this.surface);
      }
    });
    this.holder.updateMatrixWorld(true);
    const sphere = new THREE.Box3()
      .setFromObject(this.holder)
      .getBoundingSphere(new THREE.Sphere());
    const from = this.camera.position.clone().sub(this.controls.target);
    this.radius = sphere.radius;
    this.controls.target.copy(sphere.center);
    this.camera.position.copy(sphere.center).add(from);
    this.fit();
    this.paint(this.colours);
  }

  private look(
    from: THREE.Vector3,
    distance = this.camera.position.distanceTo(this.controls.target),
  ): void {
    this.camera.position.copy(this.controls.target).addScaledVector(from.normalize(), distance);
    this.controls.update();
    this.draw();
  }

  private fit(): void {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!this.renderer || !width || !height) return;
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.setSize(width, height, false);
    const halfAngle = Math.atan(
      Math.tan(THREE.MathUtils.degToRad(this.camera.fov / 2)) * Math.min(1, width / height),
    );
    Object.assign(this.camera, {
      aspect: width / height,
      near: this.radius / 10,
      far: this.radius * 60,
    });
    this.camera.updateProjectionMatrix();
    this.look(
      this.camera.position.clone().sub(this.controls.target),
      this.radius / Math.sin(halfAngle),
    );
  }

  private draw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(
      () => this.element.isConnected && this.renderer?.render(this.scene, this.camera),
    );
  }

  private faceAlong(ray: THREE.Raycaster): number {
    const [hit] = this.surface ? ray.intersectObject(this.surface) : [];
    return hit?.face ? this.surface!.geometry.getAttribute("_face").getX(hit.face.a) : 0;
  }

  private faceUnder({ offsetX, offsetY }: MouseEvent): number {
    const ray = new THREE.Raycaster();
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.camera.updateMatrixWorld();
    ray.setFromCamera(
      new THREE.Vector2((2 * offsetX) / width - 1, 1 - (2 * offsetY) / height),
      this.camera,
    );
    return this.faceAlong(ray);
  }

  private hover(face: number): void {
    if (face === this.hovered) return;
    this.hovered = face;
    this.canvas.classList.toggle("over-face", face > 0);
    this.paint(this.colours);
  }

  private turn(event: KeyboardEvent): void {
    const sideways = Number(event.key === "ArrowLeft") - Number(event.key === "ArrowRight");
    const upwards = Number(event.key === "ArrowUp") - Number(event.key === "ArrowDown");
    const nearer = Number(event.key === "+") - Number(event.key === "-");
    if (!sideways && !upwards && !nearer) return;
    event.preventDefault();
    const from = this.camera.position.clone().sub(this.controls.target);
    const right = new THREE.Vector3().crossVectors(this.camera.up, from).normalize();
    from
      .applyAxisAngle(right, upwards * TURN_STEP)
      .applyAxisAngle(this.camera.up, sideways * TURN_STEP);
    this.look(from, from.length() * 0.85 ** nearer);
  }

  private listen(): void {
    this.canvas.addEventListener("keydown", (event) => this.turn(event));
    if (!this.picked) return;
    let pressed = { x: 0, y: 0 };
    this.canvas.addEventListener("pointerdown", (event) => (pressed = { x: event.x, y: event.y }));
    this.canvas.addEventListener("pointermove", (event) =>
      this.hover(event.buttons ? 0 : this.faceUnder(event)),
    );
    this.canvas.addEventListener("pointerleave", () => this.hover(0));
    this.canvas.addEventListener("click", (event) => {
      const face = this.faceUnder(event);
      if (face && Math.hypot(event.x - pressed.x, event.y - pressed.y) <= DRAG_PIXELS)
        this.picked?.(face);
    });
  }
}
