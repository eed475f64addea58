// The user's part, on which they pick what to search for.
import type { Part } from "../../api/types";
import { Segments, setPressed } from "../../ui/controls";
import { fill, h } from "../../ui/dom";
import { notice } from "../../ui/messages";
import { COLOURS } from "../../viewer/materials";
import type { Rig } from "../../viewer/rig";
import { Solid, type Mark } from "../../viewer/solid";
import { Viewer } from "../../viewer/viewer";
import { message } from "../../words/phrases";
import { FeatureList } from "./feature_list";
import { Picks, REACHES, type Reach } from "./picks";
import type { Query } from "./query";

export class QueryPanel {
  readonly element: HTMLElement;
  /** The part is in its viewer, or has failed to load. */
  readonly loaded: Promise<unknown>;
  /** The last pick was made on the part itself, so the user would not want it turned away. */
  isPickedInViewer = false;

  private readonly viewer: Viewer;
  private readonly picks: Picks;
  private readonly features: FeatureList;
  private readonly summary = h("span", { class: "wide", role: "status" });
  // A finger has no Shift key.
  private readonly adding = h(
    "button",
    { title: "As with Shift held down", onclick: () => this.toggleAdding() },
    "Add",
  );
  private readonly clearing = h("button", { class: "plain", onclick: () => this.clear() }, "Clear");
  private readonly mating = h(
    "button",
    { onclick: () => this.toggleMating() },
    "What mates with this",
  );
  private reach: Reach = "feature";
  private isAdding = false;

  constructor(
    private readonly query: Query,
    part: Part,
    private readonly rig: Rig,
    life: AbortSignal,
    private readonly changed: () => void,
  ) {
    this.picks = new Picks(part);
    this.viewer = new Viewer("Your part", rig, life, {
      at: (face) => this.picks.at(face, this.reach),
      take: (faces, adds) => this.take(faces, adds, true),
    });
    this.features = new FeatureList(this.picks, {
      point: (faces) => this.viewer.point(faces),
      take: (faces, adds) => this.take(faces, adds, false),
    });
    const reaches = new Segments(
      "What a click takes",
      REACHES,
      this.reach,
      (reach) => (this.reach = reach),
    );
    setPressed(this.adding, false);

    this.element = h(
      "section",
      { class: "panel query", "aria-label": "Your part" },
      h("div", { class: "heading" }, this.summary, this.clearing, this.mating),
      this.viewer.element,
      h(
        "div",
        { class: "below" },
        h(
          "div",
          { class: "actions compact" },
          h("span", { class: "quiet" }, "Pick"),
          reaches.element,
          this.adding,
        ),
        ...part.warnings.map((warning) => notice("warning", message(warning))),
        this.features.element,
      ),
    );
    this.loaded = this.viewer
      .load(async (signal) => [(await Solid.load(query.subject, signal)).describe(part.faces)])
      .then(() => {
        this.mark();
        rig.reveal();
      });
  }

  /** Shows what the address has picked. */
  refresh(): void {
    const { faces, isMating } = this.query;
    const advice = h("span", { class: "quiet" }, "Click a face to search for it");
    fill(this.summary, faces.length > 0 ? h("b", {}, this.picks.nameOf(faces)) : advice);
    this.clearing.hidden = faces.length === 0;
    this.mating.hidden = !isMating && !this.picks.canMate(faces);
    setPressed(this.mating, isMating);
    this.features.show(faces);
    this.mark();
  }

  /** Marks the picked faces, but for those that a hit marks otherwise. */
  mark(ofHit: Mark[] = []): void {
    this.viewer.mark([...ofHit, { faces: this.query.faces, colour: COLOURS.marked }]);
  }

  clear(): void {
    if (this.query.faces.length === 0) return;
    if (document.activeElement === this.clearing)
      this.element.querySelector<HTMLElement>(".stage")?.focus();
    this.take([], false, true);
  }

  private toggleAdding(): void {
    this.isAdding = !this.isAdding;
    setPressed(this.adding, this.isAdding);
  }

  private toggleMating(): void {
    const { address, isMating, faces } = this.query;
    const kind = isMating && faces.length === 0 ? undefined : "feature";
    address.set({ mating: !isMating, kind, faces: faces.join(",") });
    this.isPickedInViewer = false;
    this.changed();
  }

  /** Adding what is picked already takes it away. */
  private withAdded(faces: number[]): number[] {
    const picked = new Set(this.query.faces);
    const isPicked = faces.every((face) => picked.has(face));
    for (const face of faces) {
      if (isPicked) picked.delete(face);
      else picked.add(face);
    }
    return [...picked];
  }

  private take(taken: number[], adds: boolean, isInViewer: boolean): void {
    const { address, kind, isMating } = this.query;
    const faces = adds || this.isAdding ? this.withAdded(taken) : taken;
    // With no kind in the address, picked faces make a feature search and none a search by shape.
    address.set({
      faces: taken.length > 0 ? faces.join(",") : undefined,
      kind: kind === "subpart" ? kind : undefined,
      mating: isMating && taken.length > 0 && this.picks.canMate(faces),
    });
    this.isPickedInViewer = isInViewer;
    this.changed();
    if (!isInViewer) this.rig.reveal();
  }
}
