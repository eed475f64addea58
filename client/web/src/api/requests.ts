// Requests to the HTTP API.
import type { Failure } from "./types";

type Value = string | string[] | number | boolean | Record<string, string> | undefined;

/** An operation's arguments and options. */
export type Words = Record<string, Value>;

/** The server wants a token that the page lacks. It is dispatched on the window. */
export const NEEDS_TOKEN = "akin-needs-token";

const TOKEN = "akin-token";
const UNAUTHORIZED = 401;

export function hasToken(): boolean {
  return sessionStorage.getItem(TOKEN) !== null;
}

export function keepToken(token?: string): void {
  if (token) sessionStorage.setItem(TOKEN, token);
  else sessionStorage.removeItem(TOKEN);
}

/** A request in which nothing succeeded. */
export class Refusal extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

/** For a promise's `catch`, where it is no fault that the library lacks the thing. */
export function unlessMissing(failure: unknown): undefined {
  if (failure instanceof Refusal && failure.failure.code === "not_found") return undefined;
  throw failure;
}

async function send(route: string, body: BodyInit, signal?: AbortSignal): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN);
  const headers: HeadersInit = token ? { Authorization: `Bearer ${token}` } : {};
  let response: Response;
  try {
    response = await fetch(`api/v1/${route}`, { method: "POST", headers, body, signal });
  } catch (cause) {
    signal?.throwIfAborted();
    throw new Error("The server can't be reached. Is akin still running?", { cause });
  }
  if (response.ok) return response;

  if (response.status === UNAUTHORIZED) dispatchEvent(new Event(NEEDS_TOKEN));
  const { error } = (await response.json().catch(() => ({}))) as { error?: Failure };
  throw new Refusal(error ?? { code: "io", message: `The server answered ${response.status}.` });
}

export async function call<T>(
  operation: string,
  words: Words = {},
  signal?: AbortSignal,
): Promise<T> {
  return (await send(operation, JSON.stringify(words), signal)).json() as Promise<T>;
}

/** Runs an operation that answers with a file. */
export async function fetchFile(
  operation: string,
  words: Words,
  signal?: AbortSignal,
): Promise<Blob> {
  return (await send(operation, JSON.stringify(words), signal)).blob();
}

export interface Upload {
  /** The word that stands for the file as a part. */
  upload: string;
  kind: "cad" | "sidecar" | "clutter" | "other";
  refers_to: string[];
}

export async function upload(name: string, content: Blob, signal?: AbortSignal): Promise<Upload> {
  // A file that can't be read fails a request just as a server that is down does.
  await content
    .slice(0, 1)
    .arrayBuffer()
    .catch((cause: unknown) => {
      throw new Error(`${name}: the browser can't read it`, { cause });
    });
  const route = `uploads?describe=true&name=${encodeURIComponent(name)}`;
  return (await send(route, content, signal)).json() as Promise<Upload>;
}
