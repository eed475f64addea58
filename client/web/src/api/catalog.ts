// Listing, finding and counting the library's parts.
import { call, type Words } from "./requests";
import type { Listing } from "./types";

/** Some of the library's parts. */
export interface Scope {
  /** What the user typed to find them. */
  words?: string;
  /** Without its last slash. */
  folder?: string;
  where?: string;
}

export function listParts(scope: Scope, options: Words, signal?: AbortSignal): Promise<Listing> {
  const { words, folder, where } = scope;
  const prefix = folder ? `${folder}/` : undefined;
  return call<Listing>(words ? "find" : "list", { words, prefix, where, ...options }, signal);
}

/** A filter that passes what passes them all. */
export function allOf(filters: (string | undefined)[]): string | undefined {
  const given = filters.filter(Boolean);
  return given.length > 1 ? given.map((filter) => `(${filter})`).join(" and ") : given[0];
}
