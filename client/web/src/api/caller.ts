// Who the server takes the user for. The page offers only what that user may do.
import { call } from "./requests";

export type Right = "search" | "download" | "change";

export interface Caller {
  user: string | null;
  role: string;
  folders: string[] | null;
  rights: string[];
}

let caller: Caller | undefined;

export async function identify(): Promise<Caller | undefined> {
  // Whatever keeps this from an answer also stops the view's own request, which reports it.
  caller = await call<Caller>("whoami").catch(() => undefined);
  return caller;
}

export function may(right: Right): boolean {
  return caller?.rights.includes(right) ?? false;
}

/** The folders of a user who has only some, without their last slash. */
export function ownFolders(): string[] {
  return caller?.folders?.map((folder) => folder.replace(/\/$/, "")) ?? [];
}
