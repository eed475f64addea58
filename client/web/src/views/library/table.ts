// The library's parts as a table, which is sorted by a click on a column's heading.
import { link } from "../../address";
import type { Listed } from "../../api/types";
import { h, type Child } from "../../ui/dom";
import { badges, metadataValue, title } from "../../ui/parts";
import { thumbnail } from "../../ui/thumbnails";
import { capitalised, size, volume, whole } from "../../words/numbers";

const MOST_KEY_COLUMNS = 5;

interface Column {
  heading: string;
  /** What `sort` calls it. */
  field: string;
  isNumber?: boolean;
  cell(part: Listed): Child;
}

const NAME: Column = {
  heading: "Name",
  field: "name",
  cell: (part) =>
    h(
      "a",
      { class: "named", href: link("search", { part: part.name }), "data-key": part.name },
      thumbnail(part.name),
      title(part.name),
      ...badges(part),
    ),
};

const MEASURES: Column[] = [
  { heading: "Size", field: "length", isNumber: true, cell: (part) => size(part.size) },
  { heading: "Volume", field: "volume", isNumber: true, cell: (part) => volume(part.volume) },
  { heading: "Faces", field: "faces", isNumber: true, cell: (part) => whole(part.faces) },
];

/** The keys that most of these parts have. */
function keyColumns(parts: Listed[]): Column[] {
  const uses = new Map<string, number>();
  for (const key of parts.flatMap((part) => Object.keys(part.metadata)))
    uses.set(key, (uses.get(key) ?? 0) + 1);
  const keys = [...uses].sort((a, b) => b[1] - a[1]).map(([key]) => key);
  return keys.slice(0, MOST_KEY_COLUMNS).map((key) => ({
    heading: capitalised(key),
    field: `meta.${key}`,
    cell: ({ metadata }) => Object.hasOwn(metadata, key) && metadataValue(metadata[key]!, true),
  }));
}

/** `sort` is a field, with a "-" before it where it descends. */
export function partTable(
  parts: Listed[],
  sort: string,
  sorted: (sort: string) => void,
): HTMLElement {
  const columns = [NAME, ...keyColumns(parts), ...MEASURES];
  const sortedField = sort.replace(/^-/, "");
  const order = sort === sortedField ? "ascending" : "descending";
  const headings = columns.map(({ heading, field, isNumber }) =>
    h(
      "th",
      { scope: "col", class: isNumber && "number", "aria-sort": field === sortedField && order },
      h(
        "button",
        {
          "data-key": `sort ${field}`,
          onclick: () => sorted(sort === field ? `-${field}` : field),
        },
        heading,
      ),
    ),
  );
  const rows = parts.map((part) =>
    h(
      "tr",
      {},
      ...columns.map(({ cell, isNumber }) => h("td", { class: isNumber && "number" }, cell(part))),
    ),
  );
  return h(
    "div",
    { class: "part-table" },
    h("table", {}, h("thead", {}, h("tr", {}, ...headings)), h("tbody", {}, ...rows)),
  );
}
