// Shows why a part is a hit, as colours on it and on the query.
import type { FeatureHit, MachiningHit, Part, ShapeHit, SubpartHit } from "../../api/types";
import type { Match } from "../../ui/hit_rows";
import { COLOURS } from "../../viewer/materials";
import type { Mark } from "../../viewer/solid";

/** A mark, with what its colour means. */
export interface Reason extends Mark {
  legend: string;
}

export interface Reasons {
  onQuery: Reason[];
  onHit: Reason[];
}

function ofFeature(
  { faces, places = [] }: FeatureHit,
  picked: number[],
  isMating: boolean,
): Reasons {
  const matched = new Set(faces.map((pair) => pair.query));
  // What mates needs only the bores, so the other faces are not missed.
  const missing = isMating ? [] : picked.filter((face) => !matched.has(face));
  const elsewhere = places.slice(1).flatMap((place) => place.faces);
  return {
    onQuery: [
      { faces: [...matched], colour: COLOURS.marked, legend: "" },
      { faces: missing, colour: COLOURS.missing, legend: "Only on yours" },
    ],
    onHit: [
      { faces: faces.map((pair) => pair.target), colour: COLOURS.marked, legend: "The match" },
      { faces: elsewhere, colour: COLOURS.beside, legend: "Other places", isQuiet: true },
    ],
  };
}

function ofShape(
  { level, body }: Pick<ShapeHit, "level" | "body">,
  { history, bodies }: Part,
): Reasons {
  const leftOut = new Set(history.levels[level]?.left_out);
  const details = history.nodes
    .filter((node) => leftOut.has(node.id))
    .flatMap((node) => node.faces);
  const ofBody = bodies?.find(({ name }) => name === body)?.faces ?? [];
  return {
    onQuery: [],
    onHit: [
      { faces: ofBody, colour: COLOURS.marked, legend: "The body that matches" },
      {
        faces: details,
        colour: COLOURS.beside,
        legend: "Details that were left aside",
        isQuiet: true,
      },
    ],
  };
}

function ofSubpart({ faces, attached_to }: SubpartHit): Reasons {
  return {
    onQuery: [],
    onHit: [
      { faces, colour: COLOURS.marked, legend: "The match" },
      {
        faces: attached_to,
        colour: COLOURS.beside,
        legend: "What it is attached to",
        isQuiet: true,
      },
    ],
  };
}

function ofMachining({ paired, unpaired }: MachiningHit, query: Part, part: Part): Reasons {
  const facesOf = (pairs: typeof paired, side: "query" | "target") =>
    pairs.flatMap(
      (pair) => (side === "query" ? query : part).features[(pair[side] ?? 0) - 1]?.faces ?? [],
    );
  return {
    onQuery: [
      { faces: facesOf(paired, "query"), colour: COLOURS.marked, legend: "", isQuiet: true },
      {
        faces: facesOf(unpaired, "query"),
        colour: COLOURS.missing,
        legend: "Only on yours",
        isQuiet: true,
      },
    ],
    onHit: [
      {
        faces: facesOf(paired, "target"),
        colour: COLOURS.marked,
        legend: "On both",
        isQuiet: true,
      },
      {
        faces: facesOf(unpaired, "target"),
        colour: COLOURS.added,
        legend: "Only on this",
        isQuiet: true,
      },
    ],
  };
}

export function reasonsFor(
  { hit, body }: Match,
  part: Part,
  query: { part: Part; faces: number[]; isMating: boolean },
): Reasons {
  if (!hit) return ofShape({ level: 0, body }, part);
  if ("paired" in hit) return ofMachining(hit, query.part, part);
  if ("level" in hit) return ofShape(hit, part);
  return "subpart" in hit ? ofSubpart(hit) : ofFeature(hit, query.faces, query.isMating);
}
