// A part's feature tree: which feature is built on which, its simpler forms and its sub-parts.
import { may } from "../../api/caller";
import { call, type Words } from "../../api/requests";
import type { Mapped } from "../../api/types";
import { makeOneStop, withArrows } from "../../ui/arrows";
import { choice, downloadButton, labelled, setPressed } from "../../ui/controls";
import { fill, h, table } from "../../ui/dom";
import { Slot } from "../../ui/messages";
import { COLOURS } from "../../viewer/materials";
import { Rig } from "../../viewer/rig";
import { Solid, type Mark } from "../../viewer/solid";
import { Viewer } from "../../viewer/viewer";
import { count, score } from "../../words/numbers";
import { tally } from "../../words/phrases";
import { fileNamesOf, partView, type OpenPart } from "../part_frame";
import { drawGraph } from "./graph";

const SOURCES: Record<string, string> = {
  recovered: "Recovered from its faces",
  freecad: "From FreeCAD",
  document: "From its feature document",
};

class Tree {
  readonly element: HTMLElement;
  private readonly rig = new Rig();
  private readonly viewer: Viewer;
  private readonly graph = h("div", { class: "graph" });
  private readonly pieces = h("div", { class: "panel results scrolling" });
  private readonly alone = h("input", { type: "checkbox", onchange: () => void this.load() });
  private readonly actions = h("div", { class: "actions" });
  private readonly mapping: Slot;

  constructor(private readonly open: OpenPart) {
    const { history } = open.part;
    this.viewer = new Viewer("The part", this.rig, open.life);
    this.mapping = new Slot(h("div", { class: "stack" }), open.life);
    this.listPieces();
    const heading = h(
      "div",
      { class: "heading" },
      h("h2", { class: "wide" }, "What is built on what"),
      h("small", {}, SOURCES[history.source]),
    );
    this.element = h(
      "div",
      { class: "panels tree" },
      h(
        "div",
        { class: "panel" },
        this.viewer.element,
        h("div", { class: "below stack" }, this.actions, this.mapping.element),
      ),
      h("div", { class: "panel" }, heading, this.graph),
      this.pieces,
    );
    this.showChoice();
    void this.load();
  }

  /** The words that pick the chosen level or sub-part. */
  private get piece(): Words {
    const { subject, address } = this.open;
    return { ...subject, level: address.get("level"), subpart: address.get("subpart") };
  }

  private get subpart() {
    return this.open.part.history.subparts[Number(this.open.address.get("subpart")) - 1];
  }

  private get level(): number {
    return Number(this.open.address.get("level") ?? 0);
  }

  private get leftOut(): number[] {
    return this.open.part.history.levels[this.level]?.left_out ?? [];
  }

  private listPieces(): void {
    const { levels, subparts, nodes } = this.open.part.history;
    const row = (key: "level" | "subpart", id: number, heading: string, details: string) => {
      const choose = () => {
        this.open.address.set({ level: undefined, subpart: undefined, [key]: id });
        this.showChoice();
        if (this.alone.checked) void this.load();
        else this.markChoice();
      };
      const words = h("span", { class: "words" }, h("b", {}, heading), h("small", {}, details));
      return h("button", { class: "row", "data-key": `${key} ${id}`, onclick: choose }, words);
    };
    fill(
      this.pieces,
      h("h2", {}, "Simpler forms"),
      ...levels.map(({ level, left_out: out }) =>
        row(
          "level",
          level,
          `Level ${level}`,
          level ? `without ${count(out.length, "feature")}` : "the whole part",
        ),
      ),
      h("h2", {}, "Sub-parts"),
      ...subparts.map(({ id, nodes: own }) =>
        row("subpart", id, `Sub-part ${id}`, tally(own.map((node) => nodes[node - 1]?.name ?? ""))),
      ),
      subparts.length === 0 && h("p", { class: "quiet" }, "It has none."),
    );
    withArrows(this.pieces);
  }

  private showChoice(): void {
    const { subpart, level, leftOut } = this;
    const { part, subject } = this.open;
    const chosen = subpart ? `subpart ${subpart.id}` : `level ${level}`;
    for (const row of this.pieces.querySelectorAll<HTMLElement>(".row"))
      setPressed(row, row.dataset.key === chosen);
    makeOneStop(this.pieces);

    const showNode = (faces: number[]) => this.mark([{ faces, colour: COLOURS.marked }]);
    fill(
      this.graph,
      drawGraph(part.history, subpart?.nodes ?? [], leftOut, (node) => showNode(node.faces)),
    );
    const name = fileNamesOf(subject.part).step.replace(
      /(?=\.step$)/,
      subpart || level ? ` ${chosen}` : "",
    );
    const isSolid = part.geometry !== "mesh";
    fill(
      this.actions,
      isSolid &&
        may("download") &&
        downloadButton("Save as STEP", name, "export", () => ({ ...this.piece, as: "step" })),
      isSolid && labelled("Show only this solid", this.alone),
    );
    void this.map();
  }

  /** A solid of its own has other faces than the part, so nothing is marked on it. */
  private mark(marks: Mark[]): void {
    if (this.alone.checked) return;
    this.viewer.mark(marks);
    this.rig.reveal();
  }

  private markChoice(): void {
    const { subpart, leftOut } = this;
    const { nodes } = this.open.part.history;
    if (subpart)
      this.mark([
        { faces: subpart.faces, colour: COLOURS.marked },
        { faces: subpart.attached_to, colour: COLOURS.beside, isQuiet: true },
      ]);
    else
      this.mark([
        {
          faces: leftOut.flatMap((id) => nodes[id - 1]?.faces ?? []),
          colour: COLOURS.missing,
          isQuiet: true,
        },
      ]);
  }

  private async load(): Promise<void> {
    const { subject, part } = this.open;
    const isAlone = this.alone.checked;
    const isShown = await this.viewer.load(async (signal) => {
      const solid = await Solid.load(isAlone ? this.piece : subject, signal);
      return [isAlone ? solid : solid.describe(part.faces)];
    });
    if (isShown) this.markChoice();
  }

  private map(): Promise<boolean> {
    const { address } = this.open;
    return this.mapping.load(async (signal) => {
      const to = address.get("to") ?? "";
      const { systems } = await call<{ systems: string[] }>("aliases", {}, signal);
      const mapped = to
        ? await call<Mapped>("map", { ...this.piece, level: undefined, to }, signal)
        : undefined;
      const options = systems.map((name): [string, string] => [name, name]);
      const system = choice([["", "no other system"], ...options], to, (value) => {
        address.set({ to: value });
        void this.map();
      });
      system.dataset.key = "to";
      const rows = mapped?.mappings.map((row) => [
        row.feature,
        row.target ?? "unmapped",
        score(row.similarity),
        row.attention,
      ]);
      return [
        labelled("Name its features for", system),
        rows && table(["Feature", "There", "Similarity", "Check"], rows),
      ];
    });
  }
}

export const tree = partView("tree", (open) => new Tree(open).element);
