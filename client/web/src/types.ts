// The API's JSON, as far as the page reads it.

export type Metadata = Record<string, string>;

export interface Failure {
  code: string;
  message: string;
}

export interface Listed {
  name: string;
  faces: number;
  lost_faces: number;
  geometry?: "brep" | "mesh";
  size: number[];
  metadata: Metadata;
}

export interface Face {
  id: number;
  type: string;
  area: number;
}

export interface Feature {
  id: number;
  kind: string;
  through: boolean;
  profile: string | null;
  faces: number[];
  dimensions: Record<string, number>;
}

export interface DesignNode {
  id: number;
  name: string;
  type: string;
  sign: string | null;
  faces: number[];
}

export interface History {
  source: string;
  nodes: DesignNode[];
  edges: { from: number; to: number }[];
  levels: { level: number; left_out: number[] }[];
  subparts: { id: number; nodes: number[]; faces: number[]; attached_to: number[] }[];
}

export interface Part {
  name: string;
  size: number[];
  warnings: string[];
  faces: Face[];
  features: Feature[];
  history: History;
}

export interface FacePair {
  query: number;
  target: number;
  weight: number;
  differences?: string;
}

export interface FeaturePair {
  query?: number;
  target?: number;
  kind: string;
  weight?: number;
}

interface Scored {
  name: string;
  score: number;
  metadata: Metadata;
  cut_short?: boolean;
}

export interface FeatureHit extends Scored {
  faces: FacePair[];
  adjacencies: number;
  adjacencies_kept: number;
  scale?: number;
  places?: { faces: number[] }[];
  /** These are absent where an earlier akin analysed either part, and by the published method. */
  mirrored?: boolean;
  differences?: string[];
}

export interface ShapeHit extends Scored {
  level: number;
  left_out: string[];
}

export interface SubpartHit extends Scored {
  subpart: number;
  features: string[];
  faces: number[];
  attached_to: number[];
}

export interface MachiningHit extends Scored {
  paired: FeaturePair[];
  unpaired: FeaturePair[];
  edges: number;
  edges_matched: number;
}

export type Hit = FeatureHit | ShapeHit | SubpartHit | MachiningHit;

export interface Found {
  complete: boolean;
  took_ms: number;
  searched: number;
  hits: Hit[];
  warnings: string[];
  errors?: Failure[];
}

export interface Added {
  files: { name: string; status: string; warnings: string[]; duplicates?: { same_as: string }[] }[];
  errors?: Failure[];
  not_sent?: string[];
}

export interface Family {
  typical: string;
  count: number;
  families: Family[];
  parts: { name: string }[];
}

export interface Duplicates {
  searched: number;
  groups: { parts: Listed[]; process_differs: boolean }[];
  related: { parts: Listed[]; relation: string; score: number; scale?: number }[];
  next?: string;
}

export interface Comparison {
  relation: string;
  a_in_b: number;
  b_in_a: number;
  placement: number[];
  differences: string[];
  faces: { status: string; a: number | null; b: number | null; differences?: string }[];
}

export interface Mapped {
  mappings: {
    feature: string;
    target: string | null;
    similarity: number;
    attention: string | null;
  }[];
}

export interface Status {
  parts: number;
  sequence: number;
  shards: { total: number; available: number; replicated: number };
  jobs: { waiting: number; running: number; failed: number; submitted: number };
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
}
