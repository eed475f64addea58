// The files of a check-in: where they go, how far it is, its questions, and each file's outcome.
import { link, type View } from "../address";
import { may, ownFolders } from "../api/caller";
import { listParts } from "../api/catalog";
import { mayLackUnit } from "../api/parts";
import type { Outcome } from "../api/types";
import { batch, hasEnded, type Answer, type Item } from "../files/batch";
import { chooser, folderOf } from "../files/choosing";
import { choice, labelled, MESH_UNITS } from "../ui/controls";
import { fill, h, refill, type Child } from "../ui/dom";
import { empty } from "../ui/messages";
import { breakable, partLink } from "../ui/parts";
import { thumbnail } from "../ui/thumbnails";
import { count, percent, whole } from "../words/numbers";
import { difference, message } from "../words/phrases";

// Two files that share less of their surface than this are hardly revisions of one part.
const SAME_PART_SHARE = 0.5;

const MOST_DIFFERENCES = 3;
const MOST_SUGGESTED_FOLDERS = 100;

const STATES: Record<Item["state"], string> = {
  waiting: "Waiting",
  working: "Checking in…",
  asking: "Needs your answer",
  held: "Waiting",
  done: "Done",
  failed: "Refused",
  skipped: "Skipped",
};

const OUTCOMES: Record<string, string> = {
  added: "Added",
  revised: "Revised",
  updated: "Unchanged",
  unchanged: "Unchanged",
  superseded: "Superseded",
  queued: "Queued",
};

function stateName({ state, outcome }: Item): string {
  return (state === "done" && outcome && OUTCOMES[outcome.status]) || STATES[state];
}

function remarksOn({ status, revision, warnings, duplicates = [] }: Outcome): Child[] {
  return [
    status === "revised" && h("p", {}, `It is now at revision ${revision}.`),
    ...duplicates.map((copy) => h("p", {}, "Already in the library, as ", partLink(copy.same_as))),
    ...warnings.map((warning) => h("p", {}, message(warning))),
  ];
}

function cellsOf(item: Item): HTMLElement[] {
  const { outcome, reason, path, state } = item;
  return [
    h("td", {}, ...(outcome ? [partLink(outcome.name)] : breakable(path))),
    h("td", {}, h("span", { class: `badge ${state}` }, stateName(item))),
    h(
      "td",
      {},
      reason?.replace(`${batch.nameFor(path)}: `, ""),
      ...(outcome ? remarksOn(outcome) : []),
    ),
  ];
}

function question(item: Item): HTMLElement {
  const name = batch.nameFor(item.path);
  const { a_in_b, b_in_a, differences = [] } = item.clash!;
  const shared = Math.min(a_in_b, b_in_a);
  const isAnother = shared < SAME_PART_SHARE;
  const changes = differences.slice(0, MOST_DIFFERENCES).map(difference).join("; ");
  const forAll = h("input", { type: "checkbox" });
  const button = (text: string, answer: Answer, isAdvised = false) => {
    const onclick = () => batch.answer(item, answer, forAll.checked);
    return h("button", { class: isAdvised && "primary", "data-key": answer, onclick }, text);
  };
  const picture = (part: string, caption: string) =>
    h("figure", {}, thumbnail(part), h("figcaption", {}, caption));
  return h(
    "section",
    { class: "question", "aria-label": "Question" },
    picture(name, "In the library"),
    picture(item.sent!.upload, "Yours"),
    h(
      "div",
      {},
      h("h2", { role: "alert" }, "The library already has ", ...breakable(name)),
      h(
        "p",
        {},
        isAnother ? "Yours looks like another part" : "Yours looks like a new revision",
        `: they share ${percent(shared)} of their surface. `,
        changes &&
          h("span", { class: "quiet" }, `The library's (A) against yours (B): ${changes}.`),
      ),
      h(
        "div",
        { class: "actions" },
        button("Keep both", "keep both", isAnother),
        button("Make it a new revision", "revise", !isAnother),
        button("Leave it out", "skip"),
      ),
      batch.items.length > 1 && labelled("The same for any others", forAll),
    ),
  );
}

/** It suggests the folders that lie in the one that has been typed so far. */
function folderField(life: AbortSignal, changed: () => void): HTMLElement {
  const suggestions = h("datalist", { id: "folders" });
  let suggestedIn: string | undefined;
  const suggest = async () => {
    const folder = folderOf(input.value).slice(0, -1);
    if (folder === suggestedIn) return;
    suggestedIn = folder;
    const words = { "count-by": "folder", values: MOST_SUGGESTED_FOLDERS };
    // One can type a folder just as well without suggestions.
    const found = await listParts({ folder }, words, life).catch(() => undefined);
    const folders = found?.counts?.[0]?.values ?? [];
    if (folder === suggestedIn)
      fill(suggestions, ...folders.map(({ value }) => h("option", { value })));
  };
  const take = () => {
    batch.folder = input.value
      .split(/[/\\]/)
      .map((step) => step.trim())
      .filter(Boolean)
      .join("/");
    changed();
    void suggest();
  };
  const input = h("input", {
    list: suggestions.id,
    value: batch.folder,
    placeholder: "the top of the library",
    spellcheck: "false",
    oninput: take,
  });
  void suggest();
  return h("span", { class: "wide" }, labelled("Into the folder", input, "wide"), suggestions);
}

function settings(life: AbortSignal): HTMLElement {
  const waiting = batch.items.filter((item) => !hasEnded(item));
  const units = choice(MESH_UNITS, batch.units, (chosen) => (batch.units = chosen));
  const example = h("small", { class: "example" });
  const showExample = () =>
    fill(example, waiting[0] && `The first will be named ${batch.nameFor(waiting[0].path)}`);
  showExample();
  const start = (event: Event) => {
    event.preventDefault();
    batch.start();
  };
  return h(
    "form",
    { class: "bar", onsubmit: start },
    folderField(life, showExample),
    waiting.some((item) => mayLackUnit(item.path)) && labelled("Meshes are in", units),
    h(
      "button",
      { class: "primary", disabled: waiting.length === 0 },
      `Check in ${count(waiting.length, "file")}`,
    ),
    h("button", { type: "button", onclick: () => batch.clear() }, "Clear"),
    example,
  );
}

function summary(ended: Item[]): string {
  if (batch.isRunning) return `${whole(ended.length)} of ${count(batch.items.length, "file")}`;
  const amounts = new Map<string, number>();
  for (const name of ended.map(stateName)) amounts.set(name, (amounts.get(name) ?? 0) + 1);
  const outcomes = [...amounts].map(([name, amount]) => `${whole(amount)} ${name.toLowerCase()}`);
  return `Done: ${outcomes.join(", ")}`;
}

/** Its elements stay while it counts, so that a click on one is not lost. */
class Meter {
  private readonly text = h("b", { role: "status" });
  private readonly bar = h("progress", { "aria-label": "Progress" });
  private readonly stopping = h("button", { onclick: () => batch.stop() }, "Stop");
  private readonly onward = h("a", {}, "See them in the library");
  readonly element = h(
    "div",
    { class: "bar", tabindex: -1 },
    this.text,
    this.bar,
    this.stopping,
    this.onward,
  );

  refresh(): void {
    const ended = batch.items.filter(hasEnded);
    fill(this.text, summary(ended));
    this.bar.max = batch.items.length;
    this.bar.value = ended.length;
    this.stopping.hidden = !batch.isRunning;
    this.onward.hidden = batch.isRunning;
    this.onward.href = link("library", { folder: batch.folder });
  }
}

export const checkIn: View = (root, address, life) => {
  if (!may("change"))
    return fill(root, empty("You can't check files in", "That takes the role of a writer."));
  if (!batch.hasStarted)
    batch.folder = address.get("folder") ?? (batch.folder || (ownFolders()[0] ?? ""));

  const rows = new Map<Item, HTMLElement>();
  const meter = new Meter();
  const asking = h("div");
  const content = h("div", { class: "stack" });
  let asked: Item | undefined;

  const showProgress = () => {
    meter.refresh();
    // A question stays until it is answered, even if an earlier file comes to ask meanwhile.
    if (asked?.state === "asking") return;
    asked = batch.items.find((item) => item.state === "asking");
    const hadFocus = asking.contains(document.activeElement);
    refill(asking, asked && question(asked));
    if (hadFocus && !asked) meter.element.focus();
  };

  const showAll = () => {
    rows.clear();
    if (batch.items.length === 0)
      return fill(
        content,
        empty(
          "Drop files or a folder here",
          "STEP, IGES, BREP, FreeCAD and meshes. A folder keeps its name and its subfolders.",
        ),
      );
    for (const item of batch.items) rows.set(item, h("tr", {}, ...cellsOf(item)));
    const headings = ["File", "Outcome", "Remarks"].map((text) => h("th", { scope: "col" }, text));
    const files = h(
      "table",
      { class: "files" },
      h("thead", {}, h("tr", {}, ...headings)),
      h("tbody", {}, ...rows.values()),
    );
    showProgress();
    fill(content, batch.hasStarted ? meter.element : settings(life), asking, files);
    (batch.hasStarted ? meter.element : content.querySelector("input"))?.focus();
  };

  const showItem = (event: Event) => {
    const item = (event as CustomEvent<Item>).detail;
    const row = rows.get(item);
    if (row) fill(row, ...cellsOf(item));
    showProgress();
  };

  const heading = h(
    "div",
    { class: "bar" },
    h("h1", { class: "wide" }, "Check in"),
    h(
      "div",
      { class: "actions" },
      chooser("Choose files", "files", (files) => batch.offer(files)),
      chooser("Choose a folder", "folder", (files) => batch.offer(files)),
    ),
  );
  fill(root, h("div", { class: "page stack" }, heading, content));
  batch.addEventListener("change", showAll, { signal: life });
  batch.addEventListener("item", showItem, { signal: life });
  showAll();
};
