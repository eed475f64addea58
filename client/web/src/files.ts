// Files from the user: dropped anywhere on the page, or chosen.
import { call, Refusal, upload } from "./api";
import { homeFolder } from "./caller";
import { h, messageOf, notice, toast } from "./dom";
import { link } from "./route";
import type { Added } from "./types";

// These only go with a CAD file. The last is the buffer of a glTF file.
const SIDECAR = /\.(pmi\.json|rdf|ttl|bin)$/;

function noticesOf(failure: unknown): HTMLElement[] {
  const messages = failure instanceof Refusal ? failure.messages : [messageOf(failure)];
  return messages.map((message) => notice("error", message));
}

/** A file that the server refuses, such as one that is too large, does not keep the others out. */
async function uploadAll(
  files: File[],
): Promise<{ parts: string[]; all: string[]; refused: string[] }> {
  const all: string[] = [];
  const refused: string[] = [];
  for (const file of files) {
    toast(notice("done", `Sending ${file.name}…`));
    try {
      all.push(await upload(file.name, file));
    } catch (failure) {
      refused.push(`${file.name}: ${messageOf(failure)}`);
    }
  }
  return { parts: all.filter((word) => !SIDECAR.test(word)), all, refused };
}

export async function checkIn(parts: string[], beside: string[]): Promise<void> {
  toast(notice("done", "Checking in…"));
  const added = await call<Added>("add", { files: parts, with: beside, into: homeFolder() });
  const { files, errors = [], not_sent = [] } = added;
  toast(
    ...errors.map((error) => notice("error", error.message)),
    ...not_sent.map((name) => notice("error", `${name}: not checked in`)),
    ...files.flatMap((file) => [
      notice("done", `${file.name}: ${file.status}`),
      ...(file.duplicates ?? []).map((copy) =>
        notice("warning", `${file.name} is already in the library, as ${copy.same_as}`),
      ),
      ...file.warnings.map((warning) => notice("warning", warning)),
    ]),
  );
  dispatchEvent(new Event("akin-checked-in"));
}

export function reportFailure(failure: unknown): void {
  toast(...noticesOf(failure));
}

const actions = {
  async search(files: File[]): Promise<void> {
    const { parts, all, refused } = await uploadAll(files);
    if (refused.length) throw new Refusal(refused);
    const part = parts[0] ?? all[0];
    document.querySelector(".toast")?.remove();
    location.hash = link("search", { part, with: all.filter((word) => word !== part) });
  },
  async checkIn(files: File[]): Promise<void> {
    const { parts, all, refused } = await uploadAll(files);
    if (!parts.length && refused.length) throw new Refusal(refused);
    await checkIn(parts, all).catch(reportFailure);
    document.querySelector(".toast")?.prepend(...refused.map((text) => notice("error", text)));
  },
};

const RIGHTS = { search: "search", checkIn: "change" };

function act(action: keyof typeof actions, files?: FileList | null): void {
  if (files?.length) actions[action]([...files]).catch(reportFailure);
}

export function chooser(text: string, action: keyof typeof actions, style = ""): HTMLElement {
  const take = () => {
    act(action, input.files);
    input.value = "";
  };
  const input = h("input", { type: "file", multiple: true, hidden: true, onchange: take });
  return h(
    "span",
    { "data-needs": RIGHTS[action] },
    h("button", { class: style, onclick: () => input.click() }, text),
    input,
  );
}

export function acceptDrops(): void {
  const zone = (action: keyof typeof actions, heading: string, advice: string) =>
    h(
      "div",
      { "data-action": action, "data-needs": RIGHTS[action] },
      h("strong", {}, heading),
      advice,
    );
  const overlay = h(
    "div",
    { class: "drop", hidden: true },
    zone("search", "Search with it", "The library stays as it is."),
    zone("checkIn", "Check it in", "It joins the library."),
  );
  document.body.append(overlay);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    overlay.hidden = false;
    for (const side of overlay.children)
      side.classList.toggle("over", side.contains(event.target as Node));
  });
  addEventListener("dragleave", (event) => (overlay.hidden ||= !event.relatedTarget));
  addEventListener("drop", (event) => {
    event.preventDefault();
    overlay.hidden = true;
    act(
      overlay.lastElementChild?.contains(event.target as Node) ? "checkIn" : "search",
      event.dataTransfer?.files,
    );
  });
}
