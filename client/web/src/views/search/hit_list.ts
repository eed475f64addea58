// Runs the search, and lists the copies of the part and the hits.
import { call } from "../../api/requests";
import type { Copies, Copy, Found } from "../../api/types";
import { makeOneStop, withArrows } from "../../ui/arrows";
import { reportButtons, setPressed } from "../../ui/controls";
import { fill, focusKey, h, type Child } from "../../ui/dom";
import { rowContent, type Match } from "../../ui/hit_rows";
import { empty, remarksOn, Slot } from "../../ui/messages";
import { count } from "../../words/numbers";
import { verdictOn, verdictOnCopy, WEAK_BELOW } from "../../words/verdicts";
import type { Query } from "./query";

const HITS_PER_PAGE = 20;

/** How the user came to a match. Only one who asks for it wants the part turned. */
export type Choice = "first" | "arrow" | "click";

function isExact({ relation }: Copy): boolean {
  return relation === "identical" || relation === "exported";
}

/** A part that is a copy of several of the query's is listed once. */
function matchesOf(copies: Copy[] = []): Match[] {
  const isFirst = (copy: Copy) =>
    copies.find((other) => other.part.name === copy.part.name) === copy;
  return copies
    .filter(isFirst)
    .map((copy) => ({ ...copy.part, score: copy.score, verdict: verdictOnCopy(copy) }));
}

export class HitList {
  readonly element = h("div", { class: "scrolling" });
  private readonly slot: Slot;
  private top = HITS_PER_PAGE;
  private showsWeak = false;
  private chosen?: Match;

  constructor(
    private readonly query: Query,
    life: AbortSignal,
    private readonly choose: (match: Match | undefined, how: Choice) => void,
  ) {
    this.slot = new Slot(this.element, life);
  }

  async search(): Promise<void> {
    this.top = HITS_PER_PAGE;
    this.showsWeak = false;
    if (await this.load(true)) this.element.scrollTop = 0;
  }

  private load(isNew: boolean): Promise<boolean> {
    return this.slot.load(async (signal) => {
      if (this.query.isWaiting) {
        this.choose(undefined, "first");
        return [
          empty("Pick a feature", "Click a face of your part, or one of the features under it."),
        ];
      }
      const [found, copies] = await this.fetch(signal).catch((failure: unknown) => {
        if (!signal.aborted) this.choose(undefined, "first");
        throw failure;
      });
      return this.content(found, copies, isNew);
    });
  }

  private fetch(signal: AbortSignal): Promise<[Found, Copies | undefined]> {
    const { words, kind, subject, address } = this.query;
    const ofCopies = { ...subject, where: address.get("where"), limit: this.top };
    return Promise.all([
      call<Found>("search", { ...words, top: this.top }, signal),
      kind === "shape" ? call<Copies>("copies", ofCopies, signal) : undefined,
    ]);
  }

  private content(found: Found, copies: Copies | undefined, isNew: boolean): Child[] {
    const { address, subject, kind, isMating } = this.query;
    const named = address.get("hit");
    const exact = matchesOf(copies?.copies.filter(isExact));
    const related = matchesOf(copies?.copies.filter((copy) => !isExact(copy)));
    const same = [...exact, ...related];
    // The part finds itself, which is news to nobody unless a link asks for it.
    const listed = new Set([
      ...same.map((match) => match.name),
      named === subject.part ? "" : subject.part,
    ]);
    const hits = found.hits
      .filter((hit) => !listed.has(hit.name))
      .map((hit): Match => ({ ...hit, verdict: verdictOn(hit, isMating), hit }));
    const good = hits.filter((match) => match.score >= WEAK_BELOW[kind]);
    const weak = hits.slice(good.length);

    if (isNew) {
      this.chosen = [...same, ...hits].find((match) => match.name === named) ?? same[0] ?? good[0];
      this.showsWeak = weak.some((match) => match === this.chosen);
      this.choose(this.chosen, "first");
    }
    const list = h(
      "div",
      { class: "hits" },
      copies && this.answer(copies, exact.length),
      ...exact.map((match) => this.row(match)),
      related.length > 0 && h("h2", {}, "Mirrored or scaled"),
      ...related.map((match) => this.row(match)),
      copies && good.length > 0 && h("h2", {}, "Similar shapes"),
      ...good.map((match) => this.row(match)),
    );
    const isNothing = same.length + good.length === 0 && found.complete;
    return [
      ...remarksOn(found),
      withArrows(list, ".row", (row) => row.dispatchEvent(new Event("reach"))),
      isNothing && this.nothing(found),
      this.ways(list, weak, found.hits.length === this.top),
      this.footer(found),
    ];
  }

  /** The exact copies come first, so they are all listed unless they fill the list. */
  private answer({ total, copies, complete }: Copies, exact: number): Child {
    const least = total > copies.length && copies.every(isExact) ? "at least " : "";
    if (exact > 0)
      return h("h2", { class: "answer" }, `The library has ${least}${count(exact, "copy")} of it`);
    const where = this.query.address.has("where") ? "passes the filter" : "in the library";
    return complete && h("p", { class: "answer quiet" }, `No copy of it ${where}`);
  }

  private nothing({ searched }: Found): HTMLElement {
    if (searched === 0)
      return empty(
        "There is nothing to search",
        "No part is in the library, or none passes the filter.",
      );
    const advice =
      this.query.faces.length > 0
        ? "Try fewer faces, or any size."
        : "Try one of its features instead.";
    return empty("No other part comes close", advice);
  }

  /** The button that unfolds the weak hits, or the one that fetches more. */
  private ways(list: HTMLElement, weak: Match[], hasMore: boolean): HTMLElement {
    const element = h("div");
    const fetchMore = async () => {
      const known = list.querySelectorAll(".row").length;
      this.top += HITS_PER_PAGE;
      if (!(await this.load(false))) return;
      const next = this.element.querySelectorAll<HTMLElement>(".row")[known];
      (next ?? this.element.querySelector<HTMLElement>(".more"))?.focus();
    };
    const unfold = () => {
      this.showsWeak = true;
      if (weak.length > 0)
        list.append(h("h2", {}, "Weak matches"), ...weak.map((match) => this.row(match)));
      makeOneStop(list, ".row");
      fill(element, hasMore && h("button", { class: "more", onclick: fetchMore }, "Show more"));
    };
    const unfoldAndFocus = () => {
      unfold();
      focusKey(list, weak[0]!.name);
    };
    if (this.showsWeak || weak.length === 0) unfold();
    else
      fill(
        element,
        h(
          "button",
          { class: "more", onclick: unfoldAndFocus },
          `Show ${count(weak.length, "weak match")}`,
        ),
      );
    return element;
  }

  private footer({ hits, searched, took_ms }: Found): HTMLElement {
    const words = () => ({
      ...this.query.words,
      top: this.top,
      "min-score": this.showsWeak ? undefined : WEAK_BELOW[this.query.kind],
    });
    return h(
      "div",
      { class: "actions compact footer" },
      h(
        "small",
        { class: "wide", role: "status" },
        `${count(searched, "part")} in ${Math.ceil(took_ms)} ms`,
      ),
      ...(hits.length > 0 ? reportButtons("hits", "search", words) : []),
    );
  }

  private row(match: Match): HTMLElement {
    const take = (how: Choice) => {
      for (const row of this.element.querySelectorAll(".row")) setPressed(row, row === button);
      this.chosen = match;
      this.query.address.set({ hit: match.name });
      this.choose(match, how);
    };
    const button = h(
      "button",
      {
        class: "row",
        "data-key": match.name,
        onclick: () => take("click"),
        onreach: () => take("arrow"),
      },
      ...rowContent(match),
    );
    setPressed(button, match.name === this.chosen?.name);
    return button;
  }
}
