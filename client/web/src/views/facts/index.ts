// All that is known of one part, beside the part itself.
import { link } from "../../address";
import { may } from "../../api/caller";
import {
  inspect,
  isUpload,
  revisionsOf,
  usesOf,
  withoutRevision,
  type Subject,
} from "../../api/parts";
import type { Part, Revision, Uses } from "../../api/types";
import { downloadButton } from "../../ui/controls";
import { h, table, terms, type Child } from "../../ui/dom";
import { faceRows } from "../../ui/face_rows";
import { notice, Slot } from "../../ui/messages";
import { breakable, partLink, title } from "../../ui/parts";
import { thumbnail } from "../../ui/thumbnails";
import { COLOURS } from "../../viewer/materials";
import { Rig } from "../../viewer/rig";
import { Solid } from "../../viewer/solid";
import { Viewer } from "../../viewer/viewer";
import { formCallout, times } from "../../words/callouts";
import { area, count, dateAndTime, size, volume, whole } from "../../words/numbers";
import { message, tally } from "../../words/phrases";
import { fileNamesOf, partView } from "../part_frame";
import { metadataSection } from "./metadata";
import { requirementsOf } from "./tolerances";

function section(heading: string, ...content: Child[]): HTMLElement {
  return h("section", { "aria-label": heading }, h("h2", {}, heading), ...content);
}

function geometry(part: Part): HTMLElement {
  return section(
    "Geometry",
    terms([
      ["Size", size(part.size)],
      ["Volume", part.volume > 0 && volume(part.volume)],
      ["Surface", `${area(part.area)}, in ${count(part.faces.length, "face")}`],
      ["Form", part.form && formCallout(part.form)],
      ["Features", tally(part.features.map((feature) => feature.kind))],
      [
        "Source",
        part.geometry === "mesh" && "A mesh, whose faces were recovered from its triangles",
      ],
    ]),
  );
}

function revisions(subject: Subject, all: Revision[]): Child {
  // A revision is the file's, and a part of an assembly has it after its own name.
  const nameAt = (number: number) => `${withoutRevision(subject.part)}@${number}`;
  const rows = all.map(({ revision, time, user }, i) => {
    const earlier = all[i + 1];
    const source = () => ({ part: nameAt(revision), as: "source" });
    const original = downloadButton(
      "Download",
      fileNamesOf(subject.part).original,
      "export",
      source,
    );
    original.className = "plain";
    return [
      h(
        "a",
        {
          href: link("facts", { part: i === 0 ? withoutRevision(subject.part) : nameAt(revision) }),
        },
        `Revision ${revision}`,
      ),
      [dateAndTime(time), user].filter(Boolean).join(", by "),
      h(
        "span",
        { class: "actions compact" },
        earlier &&
          h(
            "a",
            { href: link("compare", { a: nameAt(earlier.revision), b: nameAt(revision) }) },
            "What changed",
          ),
        may("download") && all.length > 1 && original,
      ),
    ];
  });
  return (
    all.length > 0 &&
    section(
      "Revisions",
      table(["Revision", "Checked in", h("span", { class: "unseen" }, "Actions")], rows),
    )
  );
}

function usedIn({ used_in: uses, parts }: Uses): Child {
  if (uses.length === 0)
    return (
      parts.length === 0 &&
      section("Where used", h("p", { class: "quiet" }, "No assembly in the library uses it."))
    );
  const rows = uses.map(({ assembly, count, file }) => [
    h("span", {}, ...breakable(assembly)),
    whole(count),
    file && partLink(file, "facts"),
  ]);
  return section("Where used", table(["Assembly", "Quantity", "File"], rows));
}

function components(subject: Subject, { parts }: Uses): Child {
  const rows = parts.map(({ name, product, count, size: sides }) => {
    // The parts of an upload have no names in the library.
    const ofUpload = product === null ? subject.part : `${subject.part}#${product}`;
    const open = isUpload(subject.part) ? { ...subject, part: ofUpload } : { part: name };
    return h(
      "a",
      { class: "row", href: link("search", open) },
      thumbnail(open.part),
      h("span", { class: "words" }, title(name), h("small", {}, size(sides))),
      h("span", { class: "score" }, `${whole(count)} ×`),
    );
  });
  return parts.length > 0 && section("Parts", ...rows);
}

export const facts = partView("facts", ({ subject, part, life, changed }) => {
  const rig = new Rig();
  const viewer = new Viewer("The part", rig, life);
  const requirements = requirementsOf(part);
  // A row can be chosen before the part has loaded.
  let chosen: number[] | undefined;
  const mark = () => {
    const all = requirements.flatMap(({ faces }) => faces);
    viewer.mark([
      chosen
        ? { faces: chosen, colour: COLOURS.marked }
        : { faces: all, colour: COLOURS.beside, isQuiet: true },
    ]);
    rig.reveal();
  };
  const showAll = () => {
    chosen = undefined;
    mark();
  };
  const show = (faces: number[]) => () => {
    chosen = faces;
    mark();
    viewer.element.scrollIntoView({ block: "nearest" });
  };
  void viewer
    .load(async (signal) => [(await Solid.load(subject, signal)).describe(part.faces)])
    .then(mark);

  const inLibrary = new Slot(h("div", { class: "sections" }), life);
  void inLibrary.load(async (signal) => {
    const [uses, history] = await Promise.all([
      usesOf(subject, signal),
      revisionsOf(subject.part, signal),
    ]);
    return [
      components(subject, uses),
      !isUpload(subject.part) && usedIn(uses),
      revisions(subject, history),
    ];
  });

  const mayEdit = may("change") && !isUpload(subject.part);
  const reread = async () => {
    part.metadata = (await inspect(subject, life)).metadata;
    changed();
    return part.metadata;
  };
  const tolerances = requirements.map(({ text, place, faces }) => ({
    title: text,
    detail: place,
    show: show(faces),
  }));
  const bodies = (part.bodies ?? []).map((body) => ({
    title: times(body.count, body.name),
    detail: size(body.size),
    show: show(body.faces),
  }));
  const sheet = h(
    "div",
    { class: "panel sections scrolling" },
    ...part.warnings.map((warning) => notice("warning", message(warning))),
    !isUpload(subject.part) &&
      metadataSection(part.metadata, mayEdit ? withoutRevision(subject.part) : undefined, reread),
    geometry(part),
    tolerances.length > 0 &&
      section("Tolerances", faceRows("Tolerances on faces", tolerances, showAll)),
    inLibrary.element,
    bodies.length > 0 && section("Bodies", faceRows("Bodies of the part", bodies, showAll)),
  );
  return h("div", { class: "panels facts" }, h("div", { class: "panel" }, viewer.element), sheet);
});
