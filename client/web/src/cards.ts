import { file, nameOf } from "./api";
import { count, h, measure, type Child } from "./dom";
import { link } from "./route";
import type { Listed, Metadata } from "./types";

const pending = new WeakMap<Element, () => void>();

// A picture is fetched once it comes into view. It can't be a plain address, which carries no token.
const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries)
      if (isIntersecting) {
        watcher.unobserve(target);
        pending.get(target)?.();
      }
  },
  { rootMargin: "300px" },
);

export function thumbnail(part: string, faces: number[] = []): HTMLElement {
  const frame = h("span", { class: "thumbnail" });
  const show = (picture: Blob) => {
    const src = URL.createObjectURL(picture);
    frame.append(h("img", { src, alt: "", onload: () => URL.revokeObjectURL(src) }));
  };
  pending.set(frame, () => {
    const words = { part, as: "png", faces: faces.join(",") || undefined };
    file("export", words).then(show, () => frame.append("no picture"));
  });
  watcher.observe(frame);
  return frame;
}

/** The file's own name stands out, over its folder. */
export function title(part: string): HTMLElement {
  const name = nameOf(part);
  const start = name.split("#")[0]!.lastIndexOf("/") + 1;
  return h(
    "span",
    { class: "name", title: name },
    h(
      "b",
      {},
      ...name
        .slice(start)
        .split(/(?<=_)|(?=#|\.\D)/)
        .flatMap((word) => [word, h("wbr")]),
    ),
    h("small", {}, name.slice(0, start)),
  );
}

export function tags(metadata: Metadata): Child {
  const pairs = Object.entries(metadata).map(([key, value]) =>
    h("span", { class: "tag" }, `${key}: ${value}`),
  );
  return pairs.length > 0 && h("span", { class: "tags" }, ...pairs);
}

export function sizeOf(size: number[]): string {
  return `${size.map(measure).join(" × ")} mm`;
}

export function card(part: string, ...details: Child[]): HTMLElement {
  return h(
    "a",
    { class: "card", href: link("search", { part }) },
    thumbnail(part),
    title(part),
    ...details,
  );
}

export function listedCard(part: Listed): HTMLElement {
  const lost =
    part.lost_faces > 0 && h("small", { class: "lost" }, `${count(part.lost_faces, "face")} lost`);
  return card(part.name, h("small", {}, sizeOf(part.size)), lost, tags(part.metadata));
}
