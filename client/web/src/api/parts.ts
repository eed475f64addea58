// The names of parts, and what the page asks about a single one.
import type { Address } from "../address";
import { call, unlessMissing } from "./requests";
import type { Part, Revision, Uses } from "./types";

/** A part of the library or an upload, as operations and links take it. */
export type Subject = {
  part: string;
  /** The uploads that lie beside an upload. */
  with?: string[];
  /** Of an uploaded mesh that declares none. */
  units?: string;
};

const UPLOAD = /^upload:[0-9a-f]{64}\//;

export function subjectOf(address: Address): Subject {
  return {
    part: address.get("part") ?? "",
    with: address.all("with"),
    units: address.get("units"),
  };
}

export function isUpload(part: string): boolean {
  return UPLOAD.test(part);
}

/** What to call a part. Of an upload only the file's name is percent-encoded, and no product's. */
export function nameOf(part: string): string {
  if (!isUpload(part)) return part;
  return part.replace(UPLOAD, "").replace(/^[^#]*/, (file) => {
    try {
      return decodeURIComponent(file);
    } catch {
      return file;
    }
  });
}

/** The same content under another name. */
export function renamedUpload(upload: string, name: string): string {
  return `${UPLOAD.exec(upload)?.[0]}${encodeURIComponent(name)}`;
}

/** The folder ends with its slash. A product's name may have slashes too, and they part nothing. */
export function splitName(name: string): { folder: string; base: string } {
  const file = /^.*?\.\w+(?=#)/.exec(name)?.[0] ?? name;
  const start = file.lastIndexOf("/") + 1;
  return { folder: name.slice(0, start), base: name.slice(start) };
}

export function withoutRevision(name: string): string {
  return name.replace(/@\d+$/, "");
}

/** Whether the file is of a format that need not say in which unit it is. */
export function mayLackUnit(name: string): boolean {
  return /\.(stl|obj|ply)(\.gz)?$/i.test(name);
}

/** A file of several parts is taken as one, as a search takes it. */
export async function inspect(subject: Subject, signal?: AbortSignal): Promise<Part> {
  const words = { ...subject, whole: true };
  const { parts, warnings } = await call<{ parts: [Part]; warnings: string[] }>(
    "inspect",
    words,
    signal,
  );
  // These are the part's own and those about its whole file, each after that file's name.
  const [part] = parts;
  const names = [part.name, part.name.replace(/#.*/, "")];
  const unnamed = (warning: string) =>
    names.reduce((text, name) => text.replace(`${name}: `, ""), warning);
  return { ...part, warnings: warnings.map(unnamed) };
}

export function usesOf(subject: Subject, signal?: AbortSignal): Promise<Uses> {
  return call<Uses>("uses", subject, signal);
}

/** The newest comes first. There are none where the library lacks the name. */
export async function revisionsOf(name: string, signal?: AbortSignal): Promise<Revision[]> {
  if (isUpload(name)) return [];
  const reply = call<{ revisions: Revision[] }>("revisions", { name }, signal);
  return (await reply.catch(unlessMissing))?.revisions ?? [];
}
