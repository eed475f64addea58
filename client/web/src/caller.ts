// Who the server takes the user for. The page offers only what that user may do.
import { call } from "./api";

interface Caller {
  user: string | null;
  role: string;
  folders: string[] | null;
  rights: string[];
}

let caller: Caller | undefined;

/** The style sheet hides each element whose `data-needs` names a right that the user lacks. */
export async function identify(): Promise<void> {
  // Whatever keeps this from an answer also stops the view's own request, which reports it.
  caller = await call<Caller>("whoami").catch(() => undefined);
  if (caller) document.body.dataset.rights = caller.rights.join(" ");
  else delete document.body.dataset.rights;
}

/** The folder that a check-in goes into: none, or the first of a user who has only some. */
export function homeFolder(): string | undefined {
  return caller?.folders?.[0];
}
