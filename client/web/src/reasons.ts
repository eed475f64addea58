// Why a hit scored as it did: in words, and as colours on the two parts.
import { count, h, measure, swatch, table, type Child } from "./dom";
import type { Feature, FeatureHit, Hit, MachiningHit, Part, ShapeHit, SubpartHit } from "./types";
import type { Colours } from "./viewer";

const PALETTE = [
  "#f28e2b",
  "#3b82e0",
  "#3aa655",
  "#e0504f",
  "#9c6ade",
  "#17b5b0",
  "#e6c229",
  "#e377b4",
  "#9c6b45",
  "#86a815",
];
export const [MARKED, BESIDE, DROPPED] = ["#f28e2b", "#8fb8ec", "#e0504f"];

export function colourAt(index: number): string {
  return PALETTE[index % PALETTE.length]!;
}

export function inColour(faces: number[], colour: string): [number, string][] {
  return faces.map((face) => [face, colour]);
}

export function describe({ kind, through, profile, dimensions: size }: Feature): string {
  const form =
    kind === "hole"
      ? through
        ? "through"
        : "blind"
      : profile?.replace("other", "").replace("_", "-");
  const sides = [size.length, size.width, size.depth ?? size.height].filter(
    (side) => side !== undefined,
  );
  const measures = size.diameter
    ? `Ø${measure(size.diameter)}`
    : kind === "fillet" && size.radius
      ? `R${measure(size.radius)}`
      : sides.map(measure).join(" × ");
  const extra = size.counterbore_diameter
    ? ", counterbored"
    : size.countersink_diameter
      ? ", countersunk"
      : "";
  return `${form ?? ""} ${kind} ${measures}${extra}`.trim();
}

function differencesOf(hit: FeatureHit): string[] {
  return [...(hit.mirrored ? ["mirrored"] : []), ...(hit.differences ?? [])];
}

/** One line, for the list of hits. */
export function summary(hit: Hit): string {
  if ("paired" in hit) return `${hit.paired.length} paired, ${hit.unpaired.length} unpaired`;
  if ("level" in hit)
    return hit.level ? `without ${count(hit.left_out.length, "feature")}` : "as it is";
  if ("subpart" in hit) return hit.features.join(", ");
  const places = hit.places && hit.places.length > 1 ? `, in ${hit.places.length} places` : "";
  const scale = hit.scale && hit.scale !== 1 ? `, at scale ${measure(hit.scale)}` : "";
  const [first] = differencesOf(hit);
  return `${count(hit.faces.length, "face")}${places}${scale}${first ? `; ${first}` : ""}`;
}

export function matchedFaces(hit: Hit): number[] {
  if ("adjacencies" in hit)
    return hit.places?.flatMap((place) => place.faces) ?? hit.faces.map((pair) => pair.target);
  return "subpart" in hit ? hit.faces : [];
}

export interface Reasons {
  /** For the query, where the hit colours it otherwise than the picking does. */
  query?: Colours;
  target: Colours;
  words: Child[];
}

function ofFeature(hit: FeatureHit, picked: number[]): Reasons {
  const colourOf = (face: number) => colourAt(picked.indexOf(face));
  const places = hit.places ?? [{ faces: hit.faces.map((pair) => pair.target) }];
  const rows = hit.faces.map((pair) => [
    swatch(colourOf(pair.query), `${pair.query}`),
    `${pair.target}`,
    pair.weight.toFixed(2),
    pair.differences,
  ]);
  const differences = differencesOf(hit);
  const matched = `${hit.faces.length} of ${count(picked.length, "face")} matched`;
  return {
    target: new Map(
      places.flatMap((place) =>
        place.faces.map((face, i): [number, string] => [face, colourOf(hit.faces[i]!.query)]),
      ),
    ),
    words: [
      h(
        "p",
        {},
        hit.adjacencies
          ? `${matched}, and ${hit.adjacencies_kept} of the ${hit.adjacencies} ways in which they touch.`
          : `${matched}.`,
      ),
      differences.length > 0 && h("p", {}, `Yours against its: ${differences.join("; ")}.`),
      table(
        [
          "Your face",
          "Its face",
          "Weight",
          hit.faces.some((pair) => pair.differences) ? "Differences" : "",
        ],
        rows,
      ),
    ],
  };
}

function ofShape(hit: ShapeHit, part: Part): Reasons {
  const leftOut = part.history.levels[hit.level]?.left_out ?? [];
  const faces = part.history.nodes
    .filter((node) => leftOut.includes(node.id))
    .flatMap((node) => node.faces);
  return {
    target: new Map(inColour(faces, DROPPED)),
    words: hit.level
      ? [
          h(
            "p",
            {},
            `It has this shape at level ${hit.level}, without `,
            swatch(DROPPED, count(leftOut.length, "feature")),
            ":",
          ),
          h("p", { class: "quiet" }, hit.left_out.join(", ")),
        ]
      : [h("p", {}, "The whole part is nearest to this shape, with nothing left out.")],
  };
}

function ofSubpart(hit: SubpartHit): Reasons {
  return {
    target: new Map([...inColour(hit.attached_to, BESIDE), ...inColour(hit.faces, MARKED)]),
    words: [
      h("p", {}, swatch(MARKED, `Sub-part ${hit.subpart}`), ` is ${hit.features.join(", ")}.`),
      h(
        "p",
        {},
        "It is attached to ",
        swatch(
          BESIDE,
          `${hit.attached_to.length === 1 ? "face" : "faces"} ${hit.attached_to.join(", ")}`,
        ),
        ".",
      ),
    ],
  };
}

function ofMachining(hit: MachiningHit, query: Part, part: Part): Reasons {
  const featureOf = (side: Part, id?: number) => side.features[(id ?? 0) - 1];
  const text = (side: Part, id?: number) =>
    featureOf(side, id) ? describe(featureOf(side, id)!) : "none";
  const coloursOf = (side: Part, key: "query" | "target") =>
    new Map(
      hit.paired.flatMap((pair, i) =>
        inColour(featureOf(side, pair[key])?.faces ?? [], colourAt(i)),
      ),
    );
  const rows = [
    ...hit.paired.map((pair, i) => [
      swatch(colourAt(i), text(query, pair.query)),
      text(part, pair.target),
      pair.weight?.toFixed(2),
    ]),
    ...hit.unpaired.map((pair) => [text(query, pair.query), text(part, pair.target), ""]),
  ];
  const meetings = hit.edges
    ? `, and ${hit.edges_matched} of the ${hit.edges} places where they meet`
    : "";
  return {
    query: coloursOf(query, "query"),
    target: coloursOf(part, "target"),
    words: [
      h("p", {}, `${count(hit.paired.length, "feature")} paired${meetings}.`),
      table(["Yours", "Its", "Weight"], rows),
    ],
  };
}

export function reasonsFor(hit: Hit, query: Part, picked: number[], part: Part): Reasons {
  if ("paired" in hit) return ofMachining(hit, query, part);
  if ("level" in hit) return ofShape(hit, part);
  return "subpart" in hit ? ofSubpart(hit) : ofFeature(hit, picked);
}
