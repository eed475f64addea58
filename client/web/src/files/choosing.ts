// Files from the user's disk, each with its path in the folder that was chosen or dropped.
import { h } from "../ui/dom";

export interface Chosen {
  /** It starts with the folder's own name, as a check-in's names do. */
  path: string;
  file: File;
}

function fromList(files: FileList | null): Chosen[] {
  return [...(files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
}

/** A button that opens the browser's dialog. */
export function chooser(
  text: string,
  what: "files" | "folder",
  take: (files: Chosen[]) => void,
): HTMLElement {
  const changed = () => {
    const files = fromList(input.files);
    input.value = "";
    if (files.length > 0) take(files);
  };
  const input = h("input", {
    type: "file",
    multiple: true,
    webkitdirectory: what === "folder",
    hidden: true,
    onchange: changed,
  });
  return h("span", {}, h("button", { onclick: () => input.click() }, text), input);
}

/** A reader gives a folder's entries in batches, and then an empty one. */
async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((done, fail) =>
      reader.readEntries(done, fail),
    );
    if (batch.length === 0) return entries;
    entries.push(...batch);
  }
}

async function filesUnder(entry: FileSystemEntry): Promise<Chosen[]> {
  if (entry.isDirectory) {
    const entries = await entriesOf(entry as FileSystemDirectoryEntry);
    const shown = entries.filter((inner) => !inner.name.startsWith("."));
    return (await Promise.all(shown.map(filesUnder))).flat();
  }
  const file = await new Promise<File>((done, fail) =>
    (entry as FileSystemFileEntry).file(done, fail),
  );
  return [{ path: entry.fullPath.slice(1), file }];
}

/** It has to be called during the drop's event, after which the browser hides the items. */
export async function droppedFiles(transfer: DataTransfer): Promise<Chosen[]> {
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    if (entry?.isDirectory) return filesUnder(entry);
    return file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(found)).flat();
}

export function baseOf(path: string): string {
  return path.slice(path.search(/[^/\\]*$/));
}

/** It ends with its slash, or is empty. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}
