// The API's JSON, as far as the page reads it. Lengths are millimetres.

export type Metadata = Record<string, string>;
export type Triple = [number, number, number];

export interface Failure {
  code: string;
  message: string;
}

/** What any answer about the whole library may add. */
export interface Remarks {
  complete?: boolean;
  warnings?: string[];
  errors?: Failure[];
}

// The library.

export interface Listed {
  name: string;
  revision: number;
  faces: number;
  lost_faces: number;
  geometry?: "brep" | "mesh";
  size: number[];
  volume: number;
  metadata: Metadata;
  body?: string;
  preferred?: boolean;
}

export interface Counts {
  field: string;
  missing: number;
  more: boolean;
  values: { value: string; count: number; where?: string }[];
}

export interface Listing extends Remarks {
  parts: Listed[];
  total?: number;
  next?: string;
  approximate?: boolean;
  counts?: Counts[];
}

export interface Family {
  id: string;
  typical: string;
  count: number;
}

/** One level of the tree of families. */
export interface Families extends Remarks {
  families: Family[];
  parts?: { name: string }[];
  next?: string;
}

export interface Duplicates extends Remarks {
  searched: number;
  totals: { groups: number; related: number; surplus: number; dismissed: number };
  groups: { parts: Listed[]; count: number; process_differs: boolean }[];
  related: { parts: Listed[]; relation: string; score: number; scale?: number }[];
  next?: string;
}

export interface Copy {
  relation: string;
  score: number;
  scale?: number;
  process_differs: boolean;
  part: Listed;
  /** The product or the body of the query that it is a copy of, where that is not the whole. */
  of?: string;
  of_body?: string;
}

export interface Copies extends Remarks {
  total: number;
  copies: Copy[];
}

// One part.

export interface Tolerance {
  kind: string;
  value: number;
}

export interface Face {
  id: number;
  type: string;
  convexity: string;
  area: number;
  centre: Triple;
  neighbours: { face: number; convexity: string }[];
  roughness: number | null;
  fit: string | null;
  tolerances: Tolerance[];
  normal?: Triple;
  axis?: Triple;
  axis_point?: Triple;
  radius?: number;
  tube_radius?: number;
  half_angle?: number;
}

export interface Feature {
  id: number;
  kind: string;
  through: boolean;
  profile: string | null;
  faces: number[];
  dimensions: Partial<Record<string, number>>;
  screw?: string;
}

export interface Pattern {
  layout: "scattered" | "linear" | "circular" | "grid";
  features: number[];
  pitch?: number;
  pitches?: number[];
  diameter?: number;
}

export interface DesignNode {
  id: number;
  name: string;
  type: string;
  faces: number[];
}

export interface History {
  source: string;
  nodes: DesignNode[];
  edges: { from: number; to: number }[];
  levels: { level: number; left_out: number[] }[];
  subparts: { id: number; nodes: number[]; faces: number[]; attached_to: number[] }[];
}

export interface Form {
  kind: string;
  thickness?: number;
  steps?: { diameter: number }[];
}

export interface Part {
  name: string;
  metadata: Metadata;
  preferred?: boolean;
  geometry: "brep" | "mesh";
  size: number[];
  area: number;
  volume: number;
  form?: Form;
  bodies?: { name: string; count: number; faces: number[]; size: number[] }[];
  warnings: string[];
  tolerances: Tolerance[];
  faces: Face[];
  features: Feature[];
  patterns: Pattern[];
  history: History;
}

export interface Uses {
  file: string;
  used_in: { assembly: string; count: number; file?: string }[];
  parts: { name: string; product: string | null; count: number; size: number[] }[];
}

export interface Revision {
  revision: number;
  name: string;
  time: number;
  user: string | null;
}

export interface Mapped {
  mappings: {
    feature: string;
    target: string | null;
    similarity: number;
    attention: string | null;
  }[];
}

// Searches.

export type Kind = "shape" | "feature" | "subpart" | "machining";

interface Scored {
  name: string;
  score: number;
  size?: number[];
  metadata: Metadata;
  cut_short?: boolean;
  preferred?: boolean;
}

export interface FeatureHit extends Scored {
  faces: { query: number; target: number; differences?: string }[];
  adjacencies: number;
  scale?: number;
  places?: { faces: number[] }[];
  /** These are absent where an earlier akin analysed either part, and by the published method. */
  mirrored?: boolean;
  differences?: string[];
  transform?: number[];
}

export interface ShapeHit extends Scored {
  level: number;
  left_out: string[];
  body?: string;
}

export interface SubpartHit extends Scored {
  subpart: number;
  features: string[];
  faces: number[];
  attached_to: number[];
  transform?: number[];
}

export interface FeaturePair {
  query?: number;
  target?: number;
  kind: string;
}

export interface MachiningHit extends Scored {
  paired: FeaturePair[];
  unpaired: FeaturePair[];
}

export type Hit = FeatureHit | ShapeHit | SubpartHit | MachiningHit;

export interface Found extends Remarks {
  took_ms: number;
  searched: number;
  hits: Hit[];
}

// Comparing and checking in.

export interface FaceChange {
  status: "same" | "changed" | "only_in_a" | "only_in_b";
  a: number | null;
  b: number | null;
  differences?: string;
}

export interface Comparison {
  relation: string;
  a_in_b: number;
  b_in_a: number;
  /** Three rows of four, which lay A on B. */
  placement: number[];
  differences?: string[];
  faces: FaceChange[];
}

export interface Outcome {
  name: string;
  status: string;
  revision: number;
  warnings: string[];
  duplicates?: { same_as: string }[];
}

export interface Added extends Remarks {
  files: Outcome[];
}

export interface Status {
  parts: number;
  shards: { total: number; available: number; replicated: number };
  jobs: { waiting: number; running: number; failed: number };
  workers: {
    name: string;
    state: string;
    shards: number;
    parts: number;
    bytes: number;
    threads: number;
  }[];
  failures: Failure[];
  warnings: string[];
  metadata_keys?: string[];
}
