// Files that are dropped anywhere on the page, to search with or to check in.
import { link } from "../address";
import { may } from "../api/caller";
import { upload, type Upload } from "../api/requests";
import { fill, h } from "../ui/dom";
import { announce, failureNotice, notice } from "../ui/messages";
import { batch } from "./batch";
import { baseOf, droppedFiles, type Chosen } from "./choosing";

/** The files that were dropped to search with, by the upload that stands for them. */
const searched = new Map<string, Chosen[]>();

/** There are none once the page has been loaded anew. */
export function searchedFiles(upload: string): Chosen[] {
  return searched.get(upload) ?? [];
}

/** Of an assembly and its parts, that is the assembly. */
function mainUpload(uploads: Map<string, Upload>): Upload {
  const all = [...uploads.values()];
  const needed = new Set(
    all.flatMap((sent) => sent.refers_to).map((path) => baseOf(path).toLowerCase()),
  );
  const main = [...uploads].find(
    ([path, sent]) => sent.kind === "cad" && !needed.has(path.toLowerCase()),
  );
  return main?.[1] ?? all[0]!;
}

async function searchWith(files: Chosen[]): Promise<void> {
  const uploads = new Map<string, Upload>();
  for (const { path, file } of files) {
    announce(notice("done", `Sending ${path}…`));
    uploads.set(path, await upload(path, file));
  }
  const main = mainUpload(uploads);
  const beside = [...uploads.values()].filter((sent) => sent !== main).map((sent) => sent.upload);
  searched.set(main.upload, files);
  announce();
  location.hash = link("search", { part: main.upload, with: beside });
}

/** Lists the files in the view of the check-in. Nothing is sent until the user says so there. */
export function offerCheckIn(files: Chosen[]): void {
  batch.offer(files);
  if (!location.hash.startsWith(link("check-in"))) location.hash = link("check-in");
}

/** Searches with a file. A folder holds too many to search with, and can only be checked in. */
export function openFiles(files: Chosen[]): void {
  if (!files.some(({ path }) => path.includes("/")))
    searchWith(files).catch((failure: unknown) => announce(failureNotice(failure)));
  else if (may("change")) offerCheckIn(files);
  else announce(notice("warning", "That is a folder. Drop one of its files to search with it."));
}

function zone(heading: string, advice: string): HTMLElement {
  return h("div", {}, h("strong", {}, heading), advice);
}

export function acceptDrops(): void {
  const searching = zone("Search with it", "The library stays as it is.");
  const checkingIn = zone("Check it in", "You choose the folder next.");
  const overlay = h("div", { class: "drop", hidden: true });
  document.body.append(overlay);

  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (overlay.hidden) fill(overlay, searching, may("change") && checkingIn);
    overlay.hidden = false;
    for (const side of overlay.children)
      side.classList.toggle("over", side.contains(event.target as Node));
  });
  addEventListener("dragleave", (event) => (overlay.hidden ||= !event.relatedTarget));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    overlay.hidden = true;
    const take = checkingIn.contains(event.target as Node) ? offerCheckIn : openFiles;
    droppedFiles(event.dataTransfer).then(
      (files) =>
        files.length > 0 ? take(files) : announce(notice("warning", "That folder has no files.")),
      (failure: unknown) => announce(failureNotice(failure)),
    );
  });
}
