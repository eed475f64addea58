// The chosen hit, laid in the pose of the query, with what tells the two apart.
import { link } from "../../address";
import { inspect } from "../../api/parts";
import { call } from "../../api/requests";
import type { Comparison, Part } from "../../api/types";
import { fill, h, swatch, terms, type Child } from "../../ui/dom";
import type { Match } from "../../ui/hit_rows";
import { empty, notice, Slot } from "../../ui/messages";
import { metadataValue, title } from "../../ui/parts";
import { poseOfHit, squaredUp } from "../../viewer/pose";
import type { Rig } from "../../viewer/rig";
import { matrixOf, Solid } from "../../viewer/solid";
import { Viewer } from "../../viewer/viewer";
import { size } from "../../words/numbers";
import { difference } from "../../words/phrases";
import type { Query } from "./query";
import { reasonsFor, type Reasons } from "./reasons";

// A comparison lays two parts on each other by the faces that they share. With less of their
// surface than this in common, its pose and its list of changes are chance.
const LEAST_SHARED = 0.3;

// Parts of more faces are compared only when the user asks, since that takes seconds.
const MOST_COMPARED_FACES = 2000;

const MOST_DIFFERENCES = 8;

export class HitPanel {
  readonly element: HTMLElement;
  private readonly heading = h("div", { class: "heading" });
  private readonly viewer: Viewer;
  private readonly details: Slot;

  constructor(
    private readonly query: Query,
    private readonly part: Part,
    private readonly rig: Rig,
    life: AbortSignal,
  ) {
    this.viewer = new Viewer("The hit", rig, life);
    this.details = new Slot(
      h("div", {
        class: "below reasons",
        tabindex: 0,
        role: "group",
        "aria-label": "Why it matches",
      }),
      life,
    );
    this.element = h(
      "section",
      { class: "panel hit idle", "aria-label": "The chosen hit" },
      this.heading,
      this.viewer.element,
      this.details.element,
    );
  }

  /** Gives the reasons once the hit is in view, or nothing where another has been chosen since. */
  async show(match?: Match): Promise<Reasons | undefined> {
    this.element.classList.toggle("idle", !match);
    if (match) this.showHeading(match);
    let reasons: Reasons | undefined;
    const isShown = await this.details.load(async (signal) => {
      if (!match) {
        await this.viewer.load(() => Promise.resolve([]));
        return [empty("No hit to show", "The one that you choose appears here, beside your part.")];
      }

      const [part, comparison, solid] = await Promise.all([
        inspect({ part: match.name }, signal),
        this.compare(match, signal),
        Solid.load({ part: match.name }, signal),
      ]).catch((failure: unknown) => {
        if (!signal.aborted) this.viewer.hold([]);
        throw failure;
      });
      const { faces, isMating } = this.query;
      reasons = reasonsFor(match, part, { part: this.part, faces, isMating });
      const transform =
        match.hit && "transform" in match.hit ? match.hit.transform : comparison?.placement;
      if (transform) {
        const pose = poseOfHit(matrixOf(transform), this.rig.direction);
        solid.place(squaredUp(pose, part.faces, this.part.faces, faces));
      }
      solid.describe(part.faces).mark(reasons.onHit);
      await this.viewer.load(() => Promise.resolve([solid]));
      this.viewer.closeIn();
      return this.explain(match, part, reasons, comparison);
    });
    return isShown ? reasons : undefined;
  }

  private showHeading({ name, hit }: Match): void {
    const { part, ...beside } = this.query.subject;
    const piece =
      hit &&
      "subpart" in hit &&
      h("a", { href: link("tree", { part: name, subpart: hit.subpart }) }, "Reuse");
    fill(
      this.heading,
      title(name),
      piece,
      h("a", { href: link("compare", { a: part, b: name, ...beside }) }, "Compare"),
      h("a", { href: link("facts", { part: name }) }, "Facts"),
      h("a", { href: link("search", { part: name }) }, "Open"),
    );
  }

  /** A search of whole parts gives no pose and no dimensions, but a comparison does. */
  private async compare(
    { name, body }: Match,
    signal: AbortSignal,
  ): Promise<Comparison | undefined> {
    const isOfWhole = !this.query.takesFaces && !body;
    if (!isOfWhole || this.part.faces.length > MOST_COMPARED_FACES) return undefined;
    const { part, ...beside } = this.query.subject;
    const comparison = await call<Comparison>("compare", { a: part, b: name, ...beside }, signal);
    return Math.min(comparison.a_in_b, comparison.b_in_a) >= LEAST_SHARED ? comparison : undefined;
  }

  private explain(
    { verdict, hit }: Match,
    part: Part,
    reasons: Reasons,
    comparison?: Comparison,
  ): Child[] {
    const compared = (comparison?.differences ?? []).map((text) =>
      difference(text)
        .replace(/only in A$/, "only on yours")
        .replace(/only in B$/, "only on this"),
    );
    const differences = [...verdict.differences, ...compared].slice(0, MOST_DIFFERENCES);
    const keys = [...reasons.onHit, ...reasons.onQuery]
      .filter(({ faces, legend }) => legend && faces.length > 0)
      .map(({ colour, legend }) => swatch(colour, legend));
    const [its, yours] = [size(part.size), size(this.part.size)];
    return [
      h(
        "div",
        { class: "actions" },
        h("h2", { class: "wide" }, verdict.headline),
        h("span", { class: "actions" }, ...keys),
      ),
      hit?.cut_short &&
        notice("warning", "The search of this part was cut short, so it may have a better match."),
      terms([
        [
          "Size",
          its === yours
            ? `${its}, as yours`
            : h("span", {}, its, h("small", { class: "aside" }, `yours is ${yours}`)),
        ],
        [
          "Yours against this",
          differences.length > 0 && h("ul", {}, ...differences.map((text) => h("li", {}, text))),
        ],
        ...Object.entries(part.metadata).map(([key, value]): [string, Child] => [
          key,
          metadataValue(value),
        ]),
      ]),
    ];
  }
}
