// The folder tree and the filters to click, each with its count of parts.
import type { Address, State } from "../../address";
import { listParts, type Scope } from "../../api/catalog";
import { call } from "../../api/requests";
import type { Counts, Listing, Status } from "../../api/types";
import { withArrows } from "../../ui/arrows";
import { fill, h, type Child } from "../../ui/dom";
import { formName } from "../../words/callouts";
import { capitalised, whole } from "../../words/numbers";
import { CLICKED, scopeOf, toggled } from "./scope";

const FEATURES = ["holes", "threads", "pockets", "slots", "bends"];
const GEOMETRIES: Record<string, string> = { brep: "Solid", mesh: "Mesh" };

// A key with more different values than this, such as a part number, is no use as a filter.
const MOST_VALUES = 50;

// The server counts this many fields at once, and the page asks about this many keys in all.
const FIELDS_PER_REQUEST = 16;
const MOST_KEYS = 25;

// The values of a filter that show until the user asks for the rest.
const SHOWN_VALUES = 6;

type Change = (state: State) => void;

interface Facet {
  heading: string;
  options: { text: string; count: number; where: string }[];
}

function countedButton(
  text: string,
  count: number | undefined,
  attributes: Parameters<typeof h>[1],
): HTMLElement {
  return h(
    "button",
    { class: "counted", title: text, ...attributes },
    h("span", {}, text),
    count !== undefined && h("small", {}, whole(count)),
  );
}

/** The tree is open along the way to the chosen folder, and shows the folders in that. */
async function folderTree(scope: Scope, change: Change, signal: AbortSignal): Promise<HTMLElement> {
  const steps = scope.folder?.split("/") ?? [];
  const way = ["", ...steps.map((_, i) => steps.slice(0, i + 1).join("/"))];
  const levels = await Promise.all(
    way.map((folder) => listParts({ ...scope, folder }, { "count-by": "folder" }, signal)),
  );

  const branch = (folder: string, count: number | undefined, depth: number): HTMLElement => {
    const button = countedButton(folder.slice(folder.lastIndexOf("/") + 1) || "All parts", count, {
      "data-key": `folder ${folder}`,
      "aria-current": folder === way.at(-1) && "true",
      onclick: () => change({ folder }),
    });
    const inner = folder === way[depth] ? (levels[depth]?.counts?.[0]?.values ?? []) : [];
    const list =
      inner.length > 0 &&
      h("ul", {}, ...inner.map(({ value, count }) => branch(value, count, depth + 1)));
    return h("li", {}, button, list);
  };
  const tree = h("ul", { class: "folders" }, branch("", levels[0]?.total, 0));
  return h("section", { "aria-label": "Folders" }, h("h2", {}, "Folders"), withArrows(tree));
}

function valuesFacet(
  heading: string,
  { values, more }: Counts,
  nameOf = (value: string) => value,
): Facet {
  const options = values.flatMap(({ value, count, where }) =>
    where ? [{ text: nameOf(value), count, where }] : [],
  );
  return { heading, options: more ? [] : options };
}

function featuresFacet(counts: Counts[], total: number): Facet {
  const options = counts.map(({ field, values, missing }) => {
    const without = values.find(({ value }) => value === "0")?.count ?? 0;
    const kind = field.replace("part.", "");
    return { text: capitalised(kind), count: total - missing - without, where: `part.${kind} > 0` };
  });
  return { heading: "With", options: options.filter(({ count }) => count > 0) };
}

async function facetsOf(
  scope: Scope,
  keys: string[],
  signal: AbortSignal,
): Promise<{ facets: Facet[]; total: number }> {
  const fields = [
    ...["form", "geometry", ...FEATURES].map((field) => `part.${field}`),
    ...keys.map((key) => `meta.${key}`),
  ];
  const requests: Promise<Listing>[] = [];
  for (let first = 0; first < fields.length; first += FIELDS_PER_REQUEST) {
    const words = {
      "count-by": fields.slice(first, first + FIELDS_PER_REQUEST),
      values: MOST_VALUES,
    };
    requests.push(listParts(scope, words, signal));
  }
  const replies = await Promise.all(requests);
  const total = replies[0]?.total ?? 0;
  const [form, geometry, ...rest] = replies.flatMap((reply) => reply.counts ?? []);
  if (!form || !geometry) return { facets: [], total };

  const ofKeys = rest
    .slice(FEATURES.length)
    .map((counts, i) => valuesFacet(capitalised(keys[i]!), counts));
  const facets = [
    ...ofKeys,
    valuesFacet("Form", form, formName),
    featuresFacet(rest.slice(0, FEATURES.length), total),
    valuesFacet("Model", geometry, (value) => GEOMETRIES[value] ?? value),
  ];
  return { facets, total };
}

function facetSection({ heading, options }: Facet, address: Address, change: Change): HTMLElement {
  const buttons = options.map(({ text, count, where }) =>
    countedButton(text, count, {
      "data-key": where,
      "aria-pressed": `${address.all(CLICKED).includes(where)}`,
      onclick: () => change(toggled(address, where)),
    }),
  );
  const showRest = () => {
    fill(list, ...buttons);
    buttons[SHOWN_VALUES]?.focus();
  };
  const more = h(
    "button",
    { class: "plain", onclick: showRest },
    `${buttons.length - SHOWN_VALUES} more`,
  );
  const list = h(
    "div",
    {},
    ...buttons.slice(0, SHOWN_VALUES),
    buttons.length > SHOWN_VALUES && more,
  );
  return h("section", { "aria-label": heading }, h("h2", {}, heading), withArrows(list));
}

/** The keys of the library's metadata. */
export async function metadataKeys(signal: AbortSignal): Promise<string[]> {
  return ((await call<Status>("status", {}, signal)).metadata_keys ?? []).slice(0, MOST_KEYS);
}

export async function sidebarContent(
  address: Address,
  keys: Promise<string[]>,
  change: Change,
  signal: AbortSignal,
): Promise<Child[]> {
  const scope = scopeOf(address);
  const [tree, { facets, total }] = await Promise.all([
    folderTree(scope, change, signal),
    keys.then((known) => facetsOf(scope, known, signal)),
  ]);
  // A filter is of use if it is on, or if it would leave a group of parts and not all or just one.
  const clicked = address.all(CLICKED);
  const isOfUse = ({ options }: Facet) =>
    options.some(({ count, where }) => clicked.includes(where) || (count > 1 && count < total));
  return [tree, ...facets.filter(isOfUse).map((facet) => facetSection(facet, address, change))];
}
