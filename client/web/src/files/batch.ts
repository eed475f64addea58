// Checks a batch of files in, and goes on while the user looks at other views. Each file is sent,
// looked up in the library, and added:
//
//     waiting ─ working ─┬─ done, failed or skipped
//                        ├─ asking    its name is that of another part; the answer lets it go on
//                        └─ held      it is an assembly, and a file that it needs is asking
//
// Adding an assembly also adds the files that it refers to, so they are all looked up before it.
import { renamedUpload, revisionsOf } from "../api/parts";
import { call, upload, type Upload } from "../api/requests";
import type { Added, Comparison, Outcome } from "../api/types";
import { forgetThumbnails } from "../ui/thumbnails";
import { messageOf } from "../words/phrases";
import { baseOf, folderOf, type Chosen } from "./choosing";

// Files that are under way at once. One is sent while the other is analysed.
const LANES = 2;

// The server tells CAD files by their content. These are surely none, and are not even sent.
const DOCUMENT =
  /\.(pdf|docx?|xlsx?|pptx?|od[tsp]|csv|txt|md|html?|png|jpe?g|gif|tiff?|svg|mp4|mov|exe|ini|db)$/i;

const SIDECAR_SUFFIXES = [".pmi.json", ".rdf", ".ttl"];

export type Answer = "revise" | "keep both" | "skip";

export interface Item extends Chosen {
  state: "waiting" | "working" | "asking" | "held" | "done" | "failed" | "skipped";
  /** Why it failed, was skipped or is held. */
  reason?: string;
  outcome?: Outcome;
  /** How it differs from the part that has its name, if that calls for a question. */
  clash?: Comparison;
  answer?: Answer;
  sent?: Upload;
}

function stemOf(path: string): string {
  return path.replace(/\.[^./]*(\.gz)?$/i, "");
}

/** Gives each item's result of the work, which is done only once. */
function once<T>(work: (item: Item) => Promise<T>): (item: Item) => Promise<T> {
  const results = new WeakMap<Item, Promise<T>>();
  return (item) => {
    if (!results.has(item)) results.set(item, work(item));
    return results.get(item)!;
  };
}

/** Listeners of "change" hear of a change to the whole, and those of "item" of one to an item. */
class Batch extends EventTarget {
  items: Item[] = [];
  /** In the library, without a slash at its ends. */
  folder = "";
  /** Of the meshes that declare none. */
  units = "";
  hasStarted = false;
  private lanes = 0;
  private standingAnswer?: Answer;
  /** The items by their files' names in small letters, which is how references are matched. */
  private byBase = new Map<string, Item[]>();

  get isRunning(): boolean {
    return this.hasStarted && this.items.some((item) => !hasEnded(item));
  }

  /** Files join a batch that has not ended, and else start a new one. */
  offer(files: Chosen[]): void {
    if (this.hasStarted && !this.isRunning) this.clear();
    const known = new Set(this.items.map((item) => item.path));
    for (const chosen of [...files].sort((a, b) => a.path.localeCompare(b.path))) {
      if (known.has(chosen.path) || chosen.path.includes("/.")) continue;
      const item: Item = { ...chosen, state: "waiting" };
      if (DOCUMENT.test(item.path))
        Object.assign(item, { state: "skipped", reason: "Not a CAD file" });
      const base = baseOf(item.path).toLowerCase();
      this.byBase.set(base, [...(this.byBase.get(base) ?? []), item]);
      this.items.push(item);
    }
    this.dispatchEvent(new Event("change"));
    this.work();
  }

  clear(): void {
    this.items = [];
    this.byBase.clear();
    this.hasStarted = false;
    this.standingAnswer = undefined;
    this.dispatchEvent(new Event("change"));
  }

  start(): void {
    this.hasStarted = true;
    this.dispatchEvent(new Event("change"));
    this.work();
  }

  /** Those that are under way go on to their end. */
  stop(): void {
    for (const item of this.items)
      if (!hasEnded(item) && item.state !== "working")
        this.update(item, { state: "skipped", reason: "Stopped" });
  }

  /** An answer for all also holds for the questions that are yet to come. */
  answer(asking: Item, answer: Answer, isForAll: boolean): void {
    if (isForAll) this.standingAnswer = answer;
    const answered = this.items.filter(
      (item) => item === asking || (isForAll && item.state === "asking"),
    );
    for (const item of answered) this.update(item, { answer, state: "waiting" });
    for (const item of this.items)
      if (item.state === "held") this.update(item, { state: "waiting" });
    this.work();
  }

  /** The name that a path gets in the library. */
  nameFor(path: string): string {
    return this.folder ? `${this.folder}/${path}` : path;
  }

  private update(item: Item, changes: Partial<Item>): void {
    Object.assign(item, { reason: undefined }, changes);
    this.dispatchEvent(new CustomEvent("item", { detail: item }));
  }

  private work(): void {
    while (this.hasStarted && this.lanes < LANES) {
      const item = this.items.find(({ state }) => state === "waiting");
      if (!item) return;
      this.lanes++;
      this.update(item, { state: "working" });
      void this.checkIn(item)
        .catch((failure: unknown) =>
          this.update(item, { state: "failed", reason: messageOf(failure) }),
        )
        .then(() => {
          this.lanes--;
          this.work();
        });
    }
  }

  private readonly send = once(async (item) => (item.sent = await upload(item.path, item.file)));

  /** The item and all the files of the batch that it needs, each of them sent. */
  private readonly gather = once(async (item) => {
    const needed = new Set([item]);
    for (const one of needed) {
      const { refers_to: references } = await this.send(one);
      for (const other of this.sidecarsOf(one)) needed.add(other);
      // A reference can't lead out of the main file's folder.
      for (const other of references.flatMap((path) => this.named(baseOf(path))))
        if (other.path.startsWith(folderOf(item.path))) needed.add(other);
    }
    return [...needed];
  });

  /** A file with the very geometry that the library has under its name needs no question. */
  private readonly lookUp = once(async (item) => {
    const name = this.nameFor(item.path);
    if (item.sent?.kind !== "cad" || (await revisionsOf(name)).length === 0) return;
    const words = { ...this.wordsFor(await this.gather(item)), a: name, b: item.sent.upload };
    const comparison = await call<Comparison>("compare", words);
    if (comparison.relation !== "identical") item.clash = comparison;
  });

  private named(base: string): Item[] {
    return this.byBase.get(base.toLowerCase()) ?? [];
  }

  private sidecarsOf({ path }: Item): Item[] {
    return [path, path.replace(/\.gz$/i, ""), stemOf(path)]
      .map(baseOf)
      .flatMap((name) => SIDECAR_SUFFIXES.flatMap((suffix) => this.named(name + suffix)))
      .filter((sidecar) => folderOf(sidecar.path) === folderOf(path));
  }

  private wordsFor(needed: Item[]): { with: string[]; units?: string } {
    return {
      with: needed.slice(1).map((item) => item.sent!.upload),
      units: this.units || undefined,
    };
  }

  /** Says why a file is left out. One that the user chose by itself is refused with a cause. */
  private reasonToSkip(item: Item, { kind }: Upload): string | undefined {
    if (kind === "sidecar") return "Read only together with its CAD file";
    if (!item.path.includes("/") || kind === "cad") return undefined;
    return kind === "clutter" ? "A backup or a temporary file" : "Not a CAD file";
  }

  private async checkIn(item: Item): Promise<void> {
    const reason = this.reasonToSkip(item, await this.send(item));
    if (reason) return this.update(item, { state: "skipped", reason });

    const needed = await this.gather(item);
    for (const one of needed) {
      await this.lookUp(one);
      if (one.clash) one.answer ??= this.standingAnswer;
    }
    if (item.answer === "skip") return this.update(item, { state: "skipped", reason: "Left out" });
    if (item.clash && !item.answer) return this.update(item, { state: "asking" });
    const obstacle = needed.find((one) => one !== item && one.clash && one.answer !== "revise");
    if (obstacle?.answer)
      return this.update(item, {
        state: "skipped",
        reason: `It would replace ${this.nameFor(obstacle.path)}`,
      });
    if (obstacle)
      return this.update(item, {
        state: "held",
        reason: `Waits for your answer on ${obstacle.path}`,
      });

    await this.add(item, needed);
  }

  /** Such as "holder-2.step". */
  private async freePath(path: string): Promise<string> {
    for (let number = 2; ; number++) {
      const free = `${stemOf(path)}-${number}${path.slice(stemOf(path).length)}`;
      const isInBatch = this.named(baseOf(free)).some((item) => item.path === free);
      if (!isInBatch && (await revisionsOf(this.nameFor(free))).length === 0) return free;
    }
  }

  private async add(item: Item, needed: Item[]): Promise<void> {
    const path = item.answer === "keep both" ? await this.freePath(item.path) : item.path;
    // Its sidecars have to follow a new name, to be found beside it.
    const [file, ...beside] = needed.map((one) => {
      const follows = one === item || this.sidecarsOf(item).includes(one);
      const own = follows ? stemOf(path) + one.path.slice(stemOf(item.path).length) : one.path;
      return renamedUpload(one.sent!.upload, own);
    });
    const into = this.nameFor(folderOf(path)) || undefined;
    const { files, errors } = await call<Added>("add", {
      ...this.wordsFor(needed),
      files: file,
      with: beside,
      into,
    });
    forgetThumbnails();

    for (const outcome of files) {
      const isOwn = outcome.name === this.nameFor(path);
      const owner = isOwn ? item : needed.find((one) => this.nameFor(one.path) === outcome.name);
      // A part that came in with its assembly is unchanged when its own turn comes.
      const isNews = !owner?.outcome || owner.outcome.status === "unchanged";
      if (owner) this.update(owner, { state: "done", outcome: isNews ? outcome : owner.outcome });
    }
    if (item.state !== "done") throw new Error(errors?.[0]?.message ?? "It was not checked in.");
  }
}

export function hasEnded({ state }: Item): boolean {
  return state === "done" || state === "failed" || state === "skipped";
}

export const batch = new Batch();

addEventListener("beforeunload", (event) => {
  if (batch.isRunning) event.preventDefault();
});
