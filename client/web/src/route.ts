// All of a view's state is in its address, so every search has a link.
import type { Words } from "./api";

export type View = (root: HTMLElement, state: URLSearchParams, life: AbortSignal) => void;

export function link(view: string, words: Words = {}): string {
  const state = new URLSearchParams();
  for (const [key, value] of Object.entries(words))
    for (const item of [value].flat())
      if (item !== undefined && item !== "" && item !== false) state.append(key, `${item}`);
  return `#/${view}${state.size ? "?" : ""}${state.toString()}`;
}

export function current(): { view: string; state: URLSearchParams } {
  const [, view = "", query = ""] = /^#\/([a-z]*)\??(.*)$/.exec(location.hash) ?? [];
  return { view: view || "library", state: new URLSearchParams(query) };
}

/** Changes the address without drawing the view anew. An empty value takes the key away. */
export function remember(state: URLSearchParams, key: string, value: string): void {
  if (value) state.set(key, value);
  else state.delete(key);
  history.replaceState(null, "", `#/${current().view}?${state.toString()}`);
}

/** The part that a view is about, with the uploads that lie beside it. */
export function subjectOf(state: URLSearchParams): { part: string; with: string[] } {
  return { part: state.get("part") ?? "", with: state.getAll("with") };
}
