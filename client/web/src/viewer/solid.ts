// One part's triangles and edges, with the faces that are marked on it.
import * as THREE from "three";
import { MeshBVH } from "three-mesh-bvh";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { fetchFile, type Words } from "../api/requests";
import type { Face } from "../api/types";
import * as materials from "./materials";

// The share of the way from a triangle's middle to a corner at which a sample is taken.
const TOWARDS_CORNER = 0.9;

// With more pieces of edges than this, a machine that draws in software can't turn a part smoothly.
const MOST_MOVING_LINES = 20_000;

export interface Mark {
  faces: number[];
  colour: string;
  /** It only explains the rest, so it does not show through the body or turn the camera. */
  isQuiet?: boolean;
}

/** Where a ray meets a solid. The point is in the part's own coordinates. */
export interface Touch {
  face: number;
  point: THREE.Vector3;
}

/** Three rows of four, as the API gives a placement. */
export function matrixOf(rows: number[]): THREE.Matrix4 {
  return new THREE.Matrix4().fromArray([...rows, 0, 0, 0, 1]).transpose();
}

function empty(group: THREE.Group): void {
  for (const child of group.children as THREE.Mesh[]) child.geometry.dispose();
  group.clear();
}

export class Solid {
  readonly object = new THREE.Group();
  /** The surfaces of its faces, where they are known. */
  faces = new Map<number, Face>();
  colour = materials.COLOURS.plain;
  marks: Mark[] = [];

  private readonly surface: THREE.Mesh;
  private readonly lines: THREE.LineSegments;
  private readonly counters = new THREE.Group();
  private readonly marked = new THREE.Group();
  private readonly pointed = new THREE.Group();
  private readonly tree: MeshBVH;
  /** The points at the corners of each face's triangles, three by three. */
  private readonly corners = new Map<number, number[]>();

  /** The words are `export`'s: a part, and perhaps a level or a sub-part. */
  static async load(words: Words, signal: AbortSignal): Promise<Solid> {
    const glb = await fetchFile("export", { ...words, as: "glb" }, signal);
    const { scene } = await new GLTFLoader().parseAsync(await glb.arrayBuffer(), "");
    signal.throwIfAborted();
    // The geometries alone are in the part's own millimetres; their nodes turn them to glTF's.
    const geometryOf = (type: string) =>
      (scene.getObjectByProperty("type", type) as THREE.Mesh | undefined)?.geometry;
    return new Solid(geometryOf("Mesh")!, geometryOf("LineSegments") ?? new THREE.BufferGeometry());
  }

  private constructor(
    private readonly geometry: THREE.BufferGeometry,
    private readonly edges: THREE.BufferGeometry,
  ) {
    geometry.computeVertexNormals();
    this.tree = new MeshBVH(geometry);
    const faceOfPoint = geometry.getAttribute("_face");
    for (const point of geometry.index!.array) {
      const face = faceOfPoint.getX(point);
      if (!this.corners.has(face)) this.corners.set(face, []);
      this.corners.get(face)!.push(point);
    }

    this.surface = new THREE.Mesh(geometry);
    for (const material of [materials.COUNTING_EXITS, materials.COUNTING_ENTRIES]) {
      const counter = new THREE.Mesh(geometry, material);
      counter.renderOrder = materials.ORDER.counting;
      this.counters.add(counter);
    }
    this.lines = new THREE.LineSegments(edges, materials.EDGES);
    this.object.add(this.surface, this.lines, this.counters, this.marked, this.pointed);
    this.object.matrixAutoUpdate = false;
  }

  describe(faces: Face[]): this {
    this.faces = new Map(faces.map((face) => [face.id, face]));
    return this;
  }

  get faceIds(): number[] {
    return [...this.corners.keys()].sort((a, b) => a - b);
  }

  /** The marked faces that the camera should show. */
  get facesToShow(): number[] {
    return this.marks.filter((mark) => !mark.isQuiet).flatMap((mark) => mark.faces);
  }

  /** From the part's own coordinates to the viewer's. */
  get placement(): THREE.Matrix4 {
    return this.object.matrix;
  }

  place(placement: THREE.Matrix4): void {
    this.object.matrix.copy(placement);
    this.object.matrixWorldNeedsUpdate = true;
  }

  /** Whether it leaves its edges out while it moves. */
  get isHeavy(): boolean {
    return (this.edges.getAttribute("position")?.count ?? 0) / 2 > MOST_MOVING_LINES;
  }

  setLook({
    isTransparent,
    isCut,
    isMoving,
  }: Record<"isTransparent" | "isCut" | "isMoving", boolean>): void {
    this.lines.visible = !(isMoving && this.isHeavy);
    this.surface.material = isTransparent
      ? materials.glass(this.colour)
      : materials.opaque(this.colour);
    this.counters.visible = isCut && !isTransparent;
  }

  /** Where marks share a face, the first has it. */
  mark(marks: Mark[]): void {
    const taken = new Set<number>();
    this.marks = marks.map((mark) => {
      const faces = [...new Set(mark.faces)].filter(
        (face) => this.corners.has(face) && !taken.has(face),
      );
      for (const face of faces) taken.add(face);
      return { ...mark, faces };
    });
    empty(this.marked);
    for (const mark of this.marks) this.draw(mark, this.marked, materials.ORDER.marks);
  }

  /** Lights up the faces that a click would take. */
  point(faces: number[]): void {
    empty(this.pointed);
    this.draw({ faces, colour: materials.COLOURS.pointed }, this.pointed, materials.ORDER.pointed);
  }

  /** The corners of these faces, or of all, where the viewer has them. */
  points(faces?: number[]): THREE.Vector3[] {
    const positions = this.geometry.getAttribute("position");
    const indices = faces
      ? this.cornersOf(faces)
      : Array.from({ length: positions.count }, (_, i) => i);
    return indices.map((i) =>
      new THREE.Vector3().fromBufferAttribute(positions, i).applyMatrix4(this.placement),
    );
  }

  /**
   * So many points that lie on these faces, in the part's own coordinates. They are near the
   * triangles' corners, since of a deep hole only the rim is ever in sight.
   */
  samples(faces: number[], count: number): THREE.Vector3[] {
    const positions = this.geometry.getAttribute("position");
    const corners = this.cornersOf(faces);
    return Array.from({ length: corners.length > 0 ? count : 0 }, (_, i) => {
      const first = 3 * Math.floor((i * corners.length) / 3 / count);
      const [a, b, c] = corners.slice(first, first + 3) as [number, number, number];
      const triangle = new THREE.Triangle().setFromAttributeAndIndices(positions, a, b, c);
      const corner = [triangle.a, triangle.b, triangle.c][i % 3]!;
      return triangle.getMidpoint(new THREE.Vector3()).lerp(corner, TOWARDS_CORNER);
    });
  }

  /** The first face along a ray of the viewer's. A section's cut face is none, and hides the rest. */
  touch(ray: THREE.Ray, section?: THREE.Plane): Touch | undefined {
    const own = ray.clone().applyMatrix4(this.placement.clone().invert());
    const isKept = (point: THREE.Vector3) =>
      !section || section.distanceToPoint(point.clone().applyMatrix4(this.placement)) >= 0;
    const [first] = this.tree
      .raycast(own, THREE.DoubleSide)
      .filter((crossing) => isKept(crossing.point))
      .sort((a, b) => a.distance - b.distance);
    if (!first?.face || (section && first.face.normal.dot(own.direction) > 0)) return undefined;
    return { face: this.geometry.getAttribute("_face").getX(first.face.a), point: first.point };
  }

  /** Frees what the renderers hold of it. It can be shown again all the same. */
  release(): void {
    this.geometry.dispose();
    this.edges.dispose();
    for (const mesh of [...this.marked.children, ...this.pointed.children] as THREE.Mesh[])
      mesh.geometry.dispose();
  }

  private cornersOf(faces: number[]): number[] {
    return faces.flatMap((face) => this.corners.get(face) ?? []);
  }

  // A mark is a copy of its faces' triangles, so that its cost does not grow with the part.
  private draw({ faces, colour, isQuiet }: Mark, group: THREE.Group, order: number): void {
    if (faces.length === 0) return;
    const chosen = new THREE.BufferGeometry();
    for (const name of ["position", "normal"])
      chosen.setAttribute(name, this.geometry.getAttribute(name));
    const copy = chosen.setIndex(this.cornersOf(faces)).toNonIndexed();

    const inSight = new THREE.Mesh(copy, materials.opaque(colour));
    inSight.renderOrder = order;
    group.add(inSight);
    if (!isQuiet) group.add(new THREE.Mesh(copy, materials.showingThrough(colour)));
  }
}
