// Pictures of parts, which the server draws. A picture can't be a plain address, which would carry
// no token, so each is fetched once it comes into view.
import { fetchFile } from "../api/requests";
import { h } from "./dom";

// A browser opens six connections to a server. Pictures leave half of them to searches.
const MOST_AT_ONCE = 3;

// Pictures are kept so that Back shows them at once, but only this many milliseconds, since
// somebody may revise the part.
const KEPT_MS = 120_000;

interface Wanted {
  frame: HTMLElement;
  part: string;
  faces: string;
}

const kept = new Map<string, Blob>();
const unseen = new WeakMap<Element, Wanted>();
const queue: Wanted[] = [];
let underWay = 0;

function keyOf({ part, faces }: Wanted): string {
  return `${faces} ${part}`;
}

function show(frame: HTMLElement, picture: Blob): void {
  const src = URL.createObjectURL(picture);
  frame.append(h("img", { src, alt: "", onload: () => URL.revokeObjectURL(src) }));
}

async function fetchPicture(wanted: Wanted): Promise<void> {
  const { frame, part, faces } = wanted;
  try {
    const picture = await fetchFile("export", { part, as: "png", faces: faces || undefined });
    kept.set(keyOf(wanted), picture);
    setTimeout(() => kept.delete(keyOf(wanted)), KEPT_MS);
    show(frame, picture);
  } catch {
    frame.classList.add("missing");
  }
}

function workOffQueue(): void {
  while (underWay < MOST_AT_ONCE && queue.length > 0) {
    const wanted = queue.shift()!;
    if (!wanted.frame.isConnected) continue;
    underWay++;
    void fetchPicture(wanted).then(() => {
      underWay--;
      workOffQueue();
    });
  }
}

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting) queue.push(unseen.get(target)!);
    if (isIntersecting || !target.isConnected) watcher.unobserve(target);
  }
  workOffQueue();
});

/** The faces are coloured, and the part is turned to show them. */
export function thumbnail(part: string, faces: number[] = []): HTMLElement {
  const frame = h("span", { class: "thumbnail" });
  const wanted = { frame, part, faces: faces.join(",") };
  const picture = kept.get(keyOf(wanted));
  if (picture) {
    show(frame, picture);
  } else {
    unseen.set(frame, wanted);
    watcher.observe(frame);
  }
  return frame;
}

export function forgetThumbnails(): void {
  kept.clear();
}
