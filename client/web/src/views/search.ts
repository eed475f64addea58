// The query on the left, the chosen hit beside it, and the hits on the right.
import { call, inspect, isUpload, type Words } from "../api";
import { sizeOf, title } from "../cards";
import {
  choice,
  count,
  downloadButton,
  empty,
  fill,
  h,
  labelled,
  notice,
  Slot,
  type Child,
} from "../dom";
import { checkIn, reportFailure } from "../files";
import { hitList } from "../hits";
import { colourAt, describe, inColour, MARKED, matchedFaces, reasonsFor } from "../reasons";
import { link, remember, subjectOf, type View } from "../route";
import type { Found, Hit, Part } from "../types";
import { Viewer } from "../viewer";
import { whereField } from "./library";

const KINDS = { feature: "Feature", shape: "Shape", subpart: "Sub-part", machining: "Machining" };
const TOP = 20;

class Search {
  private readonly subject;
  private readonly queryViewer;
  private readonly hitViewer;
  private readonly picker;
  private readonly results;
  private readonly reasons;
  private readonly bar = h("div", { class: "bar" });
  private readonly hitHeading = h("div", { class: "heading" });
  private readonly hitPanel;
  private part?: Part;

  constructor(
    root: HTMLElement,
    private readonly state: URLSearchParams,
    life: AbortSignal,
  ) {
    this.subject = subjectOf(state);
    this.queryViewer = new Viewer("The query", life, (face) => this.toggle(face));
    this.hitViewer = new Viewer("The hit", life);
    this.picker = new Slot(h("div", { class: "below" }), life);
    this.reasons = new Slot(h("div", { class: "below reasons" }), life);
    this.results = new Slot(h("section", { class: "panel results", "aria-label": "Hits" }), life);
    this.hitPanel = h(
      "section",
      { class: "panel hit idle" },
      this.hitHeading,
      this.hitViewer.element,
      this.reasons.element,
    );
    const { part, with: beside } = this.subject;
    const keep =
      isUpload(part) &&
      h(
        "button",
        { "data-needs": "change", onclick: () => checkIn([part], beside).catch(reportFailure) },
        "Check in",
      );
    const heading = h(
      "div",
      { class: "heading" },
      title(part),
      keep,
      h("a", { href: link("history", this.subject) }, "History"),
    );
    const query = h(
      "section",
      { class: "panel query" },
      heading,
      this.queryViewer.element,
      this.picker.element,
    );
    fill(root, this.bar, h("div", { class: "panels" }, query, this.hitPanel, this.results.element));
    addEventListener("keydown", (event) => event.key === "Escape" && this.pick([]), {
      signal: life,
    });
    this.drawBar();
    void this.queryViewer
      .show(this.subject)
      .then(() => this.queryViewer.reveal(new Set(this.picked)));
    void this.picker.load(async (signal) => {
      this.part = await inspect(this.subject, signal);
      this.run();
      return this.pickerContent(this.part);
    });
  }

  private get kind(): string {
    return this.state.get("kind") ?? "feature";
  }

  private get picks(): boolean {
    return this.kind === "feature" || this.kind === "subpart";
  }

  private get picked(): number[] {
    return this.picks ? (this.state.get("faces")?.split(",").map(Number) ?? []) : [];
  }

  private words(): Words {
    const given = (key: string) => this.state.get(key) ?? undefined;
    const ofFeature =
      this.kind === "feature" ? { weights: given("weights"), "every-place": true } : {};
    const options = {
      method: given("method"),
      where: given("where"),
      "any-size": this.state.has("any-size"),
      top: TOP,
    };
    return {
      ...this.subject,
      kind: this.kind,
      faces: this.picked.join(",") || undefined,
      whole: true,
      ...options,
      ...ofFeature,
    };
  }

  private set(key: string, value: string): void {
    remember(this.state, key, value);
    remember(this.state, "hit", "");
    this.run();
  }

  private pick(faces: number[]): void {
    if (this.picks) this.set("faces", faces.join(","));
  }

  private toggle(face: number): void {
    this.pick(
      this.picked.includes(face)
        ? this.picked.filter((other) => other !== face)
        : [...this.picked, face],
    );
  }

  private drawBar(): void {
    const tab = ([kind, text]: [string, string]) => {
      const choose = () => {
        this.set("kind", kind);
        this.drawBar();
        this.bar.querySelector<HTMLElement>("[aria-pressed=true]")?.focus();
      };
      return h("button", { "aria-pressed": `${kind === this.kind}`, onclick: choose }, text);
    };
    const select = (key: string, options: Record<string, string>) =>
      choice(options, this.state.get(key) ?? "", (value) => this.set(key, value));
    const anySize = h("input", {
      type: "checkbox",
      checked: this.state.has("any-size"),
      onchange: () => this.set("any-size", anySize.checked ? "true" : ""),
    });
    fill(
      this.bar,
      h(
        "div",
        { class: "tabs", role: "group", "aria-label": "Kind of search" },
        ...Object.entries(KINDS).map(tab),
      ),
      whereField(this.state, () => this.run()),
      this.kind === "feature" &&
        labelled(
          "Weights",
          select("weights", { "": "Appearance", process: "Process", "4,2,1,1": "Mostly shape" }),
        ),
      labelled("Method", select("method", { "": "akin", paper: "As published" })),
      labelled("Any size", anySize),
    );
  }

  private pickerContent(part: Part): Child[] {
    const chip = (text: string, faces: number[], act: () => void) =>
      h("button", { class: "chip", "data-faces": faces.join(","), onclick: act }, text);
    const features = part.features.map((feature) =>
      chip(describe(feature), feature.faces, () => {
        if (!this.picks) remember(this.state, "kind", "feature");
        this.drawBar();
        this.pick(feature.faces);
        this.queryViewer.reveal(new Set(feature.faces));
      }),
    );
    const faces = h("details", {}, h("summary", {}, `All ${count(part.faces.length, "face")}`));
    faces.append(
      h(
        "div",
        { class: "chips" },
        ...part.faces.map((face) =>
          chip(`${face.id} ${face.type}`, [face.id], () => this.toggle(face.id)),
        ),
      ),
    );
    setTimeout(() => this.markChips());
    return [
      ...part.warnings.map((warning) => notice("warning", warning)),
      h(
        "p",
        { class: "quiet" },
        `${sizeOf(part.size)}. Click faces${features.length ? ", or a feature" : ""}. Esc clears them.`,
      ),
      h("div", { class: "chips", role: "group", "aria-label": "Features" }, ...features),
      faces,
    ];
  }

  private markChips(): void {
    const picked = new Set(this.picked.map(String));
    for (const chip of this.picker.element.querySelectorAll<HTMLElement>(".chip"))
      chip.setAttribute(
        "aria-pressed",
        `${chip.dataset.faces?.split(",").every((face) => picked.has(face))}`,
      );
  }

  private paintPicks(): void {
    const { picked } = this;
    this.queryViewer.paint(
      new Map(
        this.kind === "feature"
          ? picked.map((face, i) => [face, colourAt(i)])
          : inColour(picked, MARKED),
      ),
    );
    this.markChips();
  }

  private run(): void {
    this.paintPicks();
    void this.results.load(async (signal) => {
      const waiting = this.kind === "feature" && this.picked.length === 0;
      const found = waiting
        ? undefined
        : await call<Found>("search", this.words(), signal).catch((failure: unknown) => {
            if (!signal.aborted) this.showHit();
            throw failure;
          });
      // The query's own part is the least interesting of its hits.
      const chosen =
        found?.hits.find((hit) => hit.name === this.state.get("hit")) ??
        found?.hits.find((hit) => hit.name !== this.subject.part) ??
        found?.hits[0];
      this.showHit(chosen);
      if (!found) return [empty("Pick a feature", "Parts that have it appear here as you click.")];
      const report = (text: string, name: string, words: Words) =>
        downloadButton(text, name, "search", () => ({ ...this.words(), ...words }));
      const reports = h(
        "div",
        { class: "actions" },
        report("CSV", "hits.csv", { csv: true }),
        report("Report", "hits.html", { html: "hits.html" }),
      );
      return [
        ...hitList(found, (hit, ...children) => this.hitButton(hit, hit === chosen, children)),
        found.hits.length > 0 && reports,
      ];
    });
  }

  private hitButton(hit: Hit, chosen: boolean, children: Child[]): HTMLElement {
    const choose = () => {
      for (const other of button.parentElement?.children ?? [])
        other.setAttribute("aria-pressed", `${other === button}`);
      remember(this.state, "hit", hit.name);
      this.showHit(hit);
    };
    const button = h(
      "button",
      { class: "row", "aria-pressed": `${chosen}`, onclick: choose },
      ...children,
    );
    return button;
  }

  private showHit(hit?: Hit): void {
    this.hitPanel.classList.toggle("idle", !hit);
    void this.reasons.load(async (signal) => {
      if (!hit || !this.part)
        return [empty("No hit to show", "The one that you choose appears here, beside your part.")];
      const more =
        "subpart" in hit ? { subpart: hit.subpart } : "level" in hit ? { level: hit.level } : {};
      const compare = h(
        "a",
        { href: link("compare", { a: this.subject.part, b: hit.name }) },
        "Compare",
      );
      fill(
        this.hitHeading,
        title(hit.name),
        compare,
        h("a", { href: link("history", { part: hit.name, ...more }) }, "History"),
        h("a", { href: link("search", { part: hit.name }) }, "Open"),
      );
      this.hitViewer.paint(new Map());
      const [part] = await Promise.all([
        inspect({ part: hit.name }, signal),
        this.hitViewer.show({ part: hit.name }),
      ]);
      signal.throwIfAborted();
      const reasons = reasonsFor(hit, this.part, this.picked, part);
      if (reasons.query) this.queryViewer.paint(reasons.query);
      this.hitViewer.paint(reasons.target);
      this.hitViewer.reveal(new Set(matchedFaces(hit)));
      return [
        hit.cut_short &&
          notice("warning", "The search of this part was cut short, so a better match may exist."),
        ...reasons.words,
      ];
    });
  }
}

export const search: View = (root, state, life) => {
  if (state.has("part")) new Search(root, state, life);
  else
    fill(
      root,
      empty(
        "Choose a part to search with",
        "Drop a file on this page, or open one from ",
        h("a", { href: link("library") }, "the library"),
        ".",
      ),
    );
};
