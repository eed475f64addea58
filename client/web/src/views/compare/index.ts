// Two parts, or two revisions of one, and what differs between them.
import type { Address, View } from "../../address";
import { inspect, isUpload, revisionsOf, withoutRevision } from "../../api/parts";
import { call } from "../../api/requests";
import type { Comparison, Found } from "../../api/types";
import { Segments } from "../../ui/controls";
import { fill, h, swatch, unseenTitle, type Child } from "../../ui/dom";
import { faceRows } from "../../ui/face_rows";
import { empty, Slot } from "../../ui/messages";
import { title } from "../../ui/parts";
import { thumbnail } from "../../ui/thumbnails";
import { USUAL_DIRECTION } from "../../viewer/framing";
import { poseOfHit } from "../../viewer/pose";
import { matrixOf, Solid } from "../../viewer/solid";
import { percent, whole } from "../../words/numbers";
import { difference, relationName } from "../../words/phrases";
import { changesOf, STATES, type Change } from "./changes";
import { PartChooser } from "./chooser";
import { Pair } from "./pair";

const MOST_SUGGESTIONS = 6;

// Parts that differ in more places than this are different parts, and a longer list says no more.
const MOST_ROWS = 200;

function summary({ relation, a_in_b, b_in_a, differences = [] }: Comparison): Child[] {
  const isCopy = a_in_b === 1 && b_in_a === 1;
  return [
    h("h2", {}, relationName(relation)),
    !isCopy &&
      h(
        "p",
        { class: "quiet" },
        `B has ${percent(a_in_b)} of A's surface, and A has ${percent(b_in_a)} of B's.`,
      ),
    differences.length > 0 &&
      h(
        "ul",
        { "aria-label": "A against B" },
        ...differences.map((text) => h("li", {}, difference(text))),
      ),
  ];
}

function rowsOf(changes: Change[], pair: Pair): Child[] {
  const rows = changes.slice(0, MOST_ROWS).map((change) => {
    const { text, colour } = STATES[change.status];
    const show = () => {
      pair.show(change);
      pair.panels[0].scrollIntoView({ block: "nearest" });
    };
    return {
      title: swatch(colour, change.name),
      detail: [text, change.detail].filter(Boolean).join(": "),
      show,
    };
  });
  return [
    rows.length > 0 && faceRows("Changes", rows, () => pair.show()),
    changes.length > MOST_ROWS &&
      h("p", { class: "quiet" }, `and ${whole(changes.length - MOST_ROWS)} more`),
  ];
}

class Compare {
  private readonly slot: Slot;
  private readonly choosers: Record<"a" | "b", PartChooser>;
  private pair?: Pair;

  constructor(
    root: HTMLElement,
    private readonly address: Address,
    life: AbortSignal,
  ) {
    this.slot = new Slot(h("div", { class: "part-body" }), life);
    const chooser = (side: "a" | "b") => {
      const made = new PartChooser(side.toUpperCase(), life, (part) => this.choose(side, part));
      made.show(address.get(side) ?? "");
      return made;
    };
    this.choosers = { a: chooser("a"), b: chooser("b") };
    const layouts = new Segments(
      "Layout",
      { "": "Side by side", overlay: "Overlay" },
      address.has("overlay") ? "overlay" : "",
      (layout) => {
        address.set({ overlay: layout === "overlay" });
        this.pair?.arrange(address.has("overlay"));
      },
    );
    fill(
      root,
      unseenTitle("Compare"),
      h("div", { class: "bar" }, this.choosers.a.element, this.choosers.b.element, layouts.element),
      this.slot.element,
    );
    this.load();
  }

  private choose(side: "a" | "b", part: string): void {
    this.address.set({ [side]: part });
    this.load();
  }

  private load(): void {
    const [a, b] = [this.address.get("a"), this.address.get("b")];
    this.pair = undefined;
    void this.slot.load(async (signal) => {
      if (a && b) return this.compare(a, b, signal);
      if (a) return this.suggest(a, signal);
      return [
        empty("Choose two parts", "Or two revisions of one. Type a few words of a name above."),
      ];
    });
  }

  /** What a part is most often compared with: its revisions, and the parts of its shape. */
  private async suggest(part: string, signal: AbortSignal): Promise<Child[]> {
    const [revisions, { hits }] = await Promise.all([
      revisionsOf(part, signal),
      call<Found>(
        "search",
        { kind: "shape", ...this.subjectFor(part), top: MOST_SUGGESTIONS },
        signal,
      ),
    ]);
    const latest = withoutRevision(part);
    const earlier = revisions
      .slice(1, MOST_SUGGESTIONS)
      .map(({ revision }) => `${latest}@${revision}`);
    const names = [...earlier, ...hits.map((hit) => hit.name)].filter((name) => name !== part);
    const cards = names.map((name) => {
      const take = () => {
        this.choosers.b.show(name);
        this.choose("b", name);
      };
      return h("button", { class: "card", onclick: take }, thumbnail(name), title(name));
    });
    return [
      h(
        "div",
        { class: "stack" },
        h("h2", {}, "Find part B above, or take one of these"),
        h("div", { class: "grid" }, ...cards),
      ),
    ];
  }

  private subjectFor(part: string) {
    return isUpload(part)
      ? { part, with: this.address.all("with"), units: this.address.get("units") }
      : { part };
  }

  private async compare(a: string, b: string, signal: AbortSignal): Promise<Child[]> {
    const beside = { with: this.address.all("with"), units: this.address.get("units") };
    const comparison = await call<Comparison>("compare", { a, b, ...beside }, signal);
    const load = (name: string) =>
      Promise.all([
        inspect(this.subjectFor(name), signal),
        Solid.load(this.subjectFor(name), signal),
      ]);
    const [[partA, solidA], [partB, solidB]] = await Promise.all([load(a), load(b)]);
    solidB.place(poseOfHit(matrixOf(comparison.placement), USUAL_DIRECTION));

    const changes = changesOf(comparison, partA, partB);
    const pair = new Pair(
      { name: a, solid: solidA.describe(partA.faces) },
      { name: b, solid: solidB.describe(partB.faces) },
      changes,
      signal,
    );
    pair.arrange(this.address.has("overlay"));
    this.pair = pair;
    const results = h(
      "section",
      { class: "panel results scrolling", "aria-label": "Differences" },
      ...summary(comparison),
      ...rowsOf(changes, pair),
    );
    return [h("div", { class: "panels compare" }, ...pair.panels, results)];
  }
}

export const compare: View = (root, address, life) => void new Compare(root, address, life);
