import type { Failure, Part } from "./types";

export type Words = Record<string, string | string[] | number | boolean | undefined>;

const TOKEN = "akin-token";

export function keepToken(token: string): void {
  sessionStorage.setItem(TOKEN, token);
}

/** A request in which nothing succeeded. Where it had several items, each has its own message. */
export class Refusal extends Error {
  constructor(readonly messages: string[]) {
    super(messages[0]);
  }
}

async function send(route: string, body: BodyInit, signal?: AbortSignal): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN);
  const headers: HeadersInit = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`api/v1/${route}`, { method: "POST", headers, body, signal }).catch(
    (cause: unknown) => {
      throw signal?.aborted
        ? cause
        : new Error("The server can't be reached. Is akin still running?");
    },
  );
  if (response.ok) return response;
  if (response.status === 401) dispatchEvent(new Event("akin-needs-token"));
  const answer = (await response.json().catch(() => ({}))) as {
    error?: Failure;
    errors?: Failure[];
  };
  throw new Refusal(
    answer.errors?.map((error) => error.message) ?? [
      answer.error?.message ?? `The server answered ${response.status}.`,
    ],
  );
}

export async function call<T>(
  operation: string,
  words: Words = {},
  signal?: AbortSignal,
): Promise<T> {
  return (await send(operation, JSON.stringify(words), signal)).json() as Promise<T>;
}

export async function file(operation: string, words: Words, signal?: AbortSignal): Promise<Blob> {
  return (await send(operation, JSON.stringify(words), signal)).blob();
}

/** Gives the word that stands for the file as a part. */
export async function upload(name: string, content: Blob, signal?: AbortSignal): Promise<string> {
  const response = await send(`uploads?name=${encodeURIComponent(name)}`, content, signal);
  return ((await response.json()) as { upload: string }).upload;
}

/** A file of several parts is taken as one, as a search takes it. */
export async function inspect(words: Words, signal?: AbortSignal): Promise<Part> {
  const { parts } = await call<{ parts: [Part] }>("inspect", { ...words, whole: true }, signal);
  return parts[0];
}

export function isUpload(part: string): boolean {
  return /^upload:[0-9a-f]{64}\//.test(part);
}

export function nameOf(part: string): string {
  return isUpload(part) ? decodeURIComponent(part.slice(part.indexOf("/") + 1)) : part;
}
