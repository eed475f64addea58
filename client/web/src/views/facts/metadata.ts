// A part's metadata, which a writer can change.
import { call } from "../../api/requests";
import type { Metadata } from "../../api/types";
import { fill, h, terms } from "../../ui/dom";
import { failureNotice } from "../../ui/messages";
import { metadataValue } from "../../ui/parts";

interface Row {
  key: HTMLInputElement;
  value: HTMLInputElement;
}

/** What `edit` has to set. An empty value takes a key away. */
function changesOf(before: Metadata, rows: Row[]): Metadata {
  const after = new Map(Object.keys(before).map((key) => [key, ""]));
  for (const { key, value } of rows)
    if (key.value.trim()) after.set(key.value.trim(), value.value.trim());
  return Object.fromEntries(
    [...after].filter(([key, value]) => value !== (Object.hasOwn(before, key) ? before[key] : "")),
  );
}

function editor(
  metadata: Metadata,
  save: (changes: Metadata) => Promise<void>,
  cancel: () => void,
): HTMLElement {
  const rows: Row[] = [];
  const fields = h("div", { class: "pairs" });
  const problem = h("div");
  const addRow = (key = "", value = "") => {
    const row = {
      key: h("input", { value: key, "aria-label": "Property", placeholder: "Property" }),
      value: h("input", {
        value,
        "aria-label": key ? `Value of ${key}` : "Value",
        placeholder: "Value",
      }),
    };
    rows.push(row);
    fields.append(row.key, row.value);
    return row;
  };
  const submit = (event: Event) => {
    event.preventDefault();
    const nameless = rows.find(({ key, value }) => value.value.trim() && !key.value.trim());
    if (nameless)
      return fill(
        problem,
        failureNotice(`“${nameless.value.value}” needs the name of its property.`),
      );
    save(changesOf(metadata, rows)).catch((failure: unknown) =>
      fill(problem, failureNotice(failure)),
    );
  };

  for (const [key, value] of Object.entries(metadata)) addRow(key, value);
  addRow();
  return h(
    "form",
    { class: "stack", onsubmit: submit },
    fields,
    problem,
    h(
      "div",
      { class: "actions" },
      h("button", { class: "primary" }, "Save"),
      h("button", { type: "button", onclick: cancel }, "Cancel"),
      h(
        "button",
        { type: "button", class: "plain", onclick: () => addRow().key.focus() },
        "Add a row",
      ),
      h("small", {}, "Empty a value to remove it."),
    ),
  );
}

/** `name` is given where the user may change it. `reread` gives the metadata as it is then. */
export function metadataSection(
  first: Metadata,
  name: string | undefined,
  reread: () => Promise<Metadata>,
): HTMLElement {
  let metadata = first;
  const body = h("div");
  const show = () => {
    const rows = Object.entries(metadata);
    fill(
      body,
      rows.length > 0
        ? terms(rows.map(([key, value]) => [key, metadataValue(value)]))
        : h("p", { class: "quiet" }, "It has none."),
    );
    button.hidden = name === undefined;
  };
  const close = () => {
    show();
    button.focus();
  };
  const save = async (changes: Metadata) => {
    if (Object.keys(changes).length > 0) {
      await call("edit", { names: name, set: changes });
      metadata = await reread();
    }
    close();
  };
  const edit = () => {
    fill(body, editor(metadata, save, close));
    button.hidden = true;
    body.querySelector("input")?.focus();
  };
  const button = h("button", { class: "plain", onclick: edit }, "Edit");
  show();
  return h(
    "section",
    { "aria-label": "Properties" },
    h("div", { class: "actions" }, h("h2", { class: "wide" }, "Properties"), button),
    body,
  );
}
