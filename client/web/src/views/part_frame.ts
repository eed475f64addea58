// What the three views of one part share: its heading, and the tabs between them.
import { link, type Address, type View } from "../address";
import { may } from "../api/caller";
import {
  inspect,
  isUpload,
  mayLackUnit,
  nameOf,
  splitName,
  subjectOf,
  withoutRevision,
  type Subject,
} from "../api/parts";
import type { Part } from "../api/types";
import { batch } from "../files/batch";
import { offerCheckIn, searchedFiles } from "../files/drops";
import { choice, downloadButton, labelled, MESH_UNITS } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { empty, Slot } from "../ui/messages";
import { breakable, preferredMark, tags } from "../ui/parts";
import { size } from "../words/numbers";

const TABS = { search: "Search", facts: "Facts", tree: "Feature tree" };

export interface OpenPart {
  subject: Subject;
  part: Part;
  address: Address;
  life: AbortSignal;
  /** Draws the heading anew, after a change to the part. */
  changed(): void;
}

/** The names under which a part is saved: that of its file, and its own. */
export function fileNamesOf(part: string): { original: string; step: string } {
  const { base } = splitName(withoutRevision(nameOf(part)));
  const [, original = base, product] = /^(.*?\.\w+)#(.*)$/.exec(base) ?? [];
  return { original, step: `${product ?? original.replace(/\.\w+$/, "")}.step` };
}

function downloads({ subject, part }: OpenPart): Child {
  const names = fileNamesOf(subject.part);
  const button = (text: string, name: string, as: string) =>
    downloadButton(text, name, "export", () => ({ ...subject, as }));
  return h(
    "div",
    { class: "actions", role: "group", "aria-label": "Download" },
    button("Download original", names.original, "source"),
    part.geometry !== "mesh" && button("Download STEP", names.step, "step"),
  );
}

function actionsForUpload({ subject, address }: OpenPart): Child {
  const readAs = (units: string) => location.replace(link(address.view, { ...subject, units }));
  const files = searchedFiles(subject.part);
  const checkIn = () => {
    offerCheckIn(files);
    if (!batch.hasStarted) batch.units = subject.units ?? "";
  };
  return h(
    "div",
    { class: "actions" },
    mayLackUnit(nameOf(subject.part)) &&
      labelled("The mesh is in", choice(MESH_UNITS, subject.units ?? "", readAs)),
    may("change") && files.length > 0 && h("button", { onclick: checkIn }, "Check it in"),
  );
}

function actionsFor(open: OpenPart): Child {
  if (isUpload(open.subject.part)) return actionsForUpload(open);
  return may("download") && downloads(open);
}

function heading(subject: Subject, tab: string, open?: OpenPart): HTMLElement {
  const { folder, base } = splitName(nameOf(subject.part));
  const place = isUpload(subject.part)
    ? h("span", {}, "Your file")
    : h(
        "a",
        { href: link("library", { folder: folder.slice(0, -1) }) },
        ...breakable(folder.slice(0, -1) || "Library"),
      );
  const tabs = Object.entries(TABS).map(([view, text]) =>
    h("a", { href: link(view, subject), "aria-current": view === tab && "page" }, text),
  );
  return h(
    "div",
    { class: "part-heading" },
    h(
      "div",
      { class: "wide" },
      h("h1", {}, ...breakable(base)),
      h(
        "p",
        { class: "brief" },
        place,
        open && h("span", {}, size(open.part.size)),
        open && tags(open.part.metadata),
        open?.part.preferred && preferredMark(),
      ),
    ),
    open && h("nav", { class: "tabs", "aria-label": "This part" }, ...tabs),
    open && actionsFor(open),
  );
}

/**
 * The part is read before anything else is asked about it. So a bad file gives one error, and an
 * upload is analysed once.
 */
export function partView(tab: keyof typeof TABS, content: (open: OpenPart) => HTMLElement): View {
  return (root, address, life) => {
    const subject = subjectOf(address);
    if (!subject.part) {
      const library = h("a", { href: link("library") }, "the library");
      return fill(
        root,
        empty("Choose a part", "Drop a file on this page, or open one from ", library, "."),
      );
    }

    document.title = `${splitName(nameOf(subject.part)).base} · akin`;
    const top = h("div", {}, heading(subject, tab));
    const slot = new Slot(h("div", { class: "part-body" }), life);
    fill(root, top, slot.element);
    void slot.load(async (signal) => {
      const changed = () => fill(top, heading(subject, tab, open));
      const open: OpenPart = {
        subject,
        part: await inspect(subject, signal),
        address,
        life,
        changed,
      };
      changed();
      return [content(open)];
    });
  };
}
