// The parts that the library has more than once. A writer marks the one to use, or dismisses them.
import { link, type Address, type View } from "../address";
import { may } from "../api/caller";
import { splitName } from "../api/parts";
import { call, type Words } from "../api/requests";
import type { Duplicates, Listed } from "../api/types";
import { choice, filterField, labelled, reportButtons } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { announce, empty, failureNotice, notice, remarksOn } from "../ui/messages";
import { PagedList } from "../ui/paging";
import { tags, title } from "../ui/parts";
import { thumbnail } from "../ui/thumbnails";
import { count, figure, percent, size, whole } from "../words/numbers";
import { relationName } from "../words/phrases";

const GROUPS_PER_PAGE = 20;

// The members of a group that are shown at first. A standard screw may have thousands of copies.
const MOST_MEMBERS = 50;

const ORDERS = { count: "Most copies first", volume: "Bulkiest first", name: "By name" };
const NEARNESS = { "": "Left out", "0.95": "95% alike", "0.9": "90% alike", "0.8": "80% alike" };

interface Group {
  heading: string;
  parts: Listed[];
  /** It is more than the parts where not all of them are shown. */
  count: number;
}

function groupsOf({ groups, related }: Duplicates): Group[] {
  const identical = groups.map(({ parts, count, process_differs }) => {
    const heading = `${whole(count)} identical${process_differs ? ", but for tolerances or finish" : ""}`;
    return { heading, parts, count };
  });
  const pairs = related.map(({ parts, relation, scale, score }) => {
    const heading = [
      relationName(relation),
      scale && `at ${figure(scale)} ×`,
      relation === "near" && `${percent(score)} alike`,
    ];
    return { heading: heading.filter(Boolean).join(", "), parts, count: parts.length };
  });
  return [...identical, ...pairs];
}

class DuplicatesView {
  private readonly totals = h("span", { class: "quiet", role: "status" });
  private readonly list: PagedList<Duplicates>;

  constructor(
    private readonly root: HTMLElement,
    private readonly address: Address,
    life: AbortSignal,
  ) {
    const fetch = (from: string | undefined, signal: AbortSignal) =>
      call<Duplicates>(
        "duplicates",
        { ...this.words, limit: GROUPS_PER_PAGE, members: MOST_MEMBERS, from },
        signal,
      );
    this.list = new PagedList({ fetch, show: (pages) => this.show(pages) }, root, address, life);

    const restart = () => void this.list.restart();
    const select = (key: string, options: Record<string, string>, value: string) =>
      choice(options, value, (chosen) => {
        address.set({ [key]: chosen });
        restart();
      });
    const dismissed = h("input", { type: "checkbox", checked: address.has("dismissed") });
    dismissed.addEventListener("change", () => {
      address.set({ dismissed: dismissed.checked });
      restart();
    });
    fill(
      root,
      h(
        "div",
        { class: "bar" },
        h("div", { class: "wide titled" }, h("h1", {}, "Duplicates"), this.totals),
        h(
          "div",
          { class: "actions" },
          ...reportButtons("duplicates", "duplicates", () => this.words),
        ),
      ),
      h(
        "div",
        { class: "bar" },
        filterField(address, restart),
        labelled("Order", select("sort", ORDERS, this.sort)),
        labelled("Near copies", select("near", NEARNESS, address.get("near") ?? "")),
        labelled("Show the dismissed", dismissed),
      ),
      this.list.element,
    );
    void this.list.open();
  }

  private get sort(): string {
    return this.address.get("sort") ?? "count";
  }

  private get words(): Words {
    const { address, sort } = this;
    return {
      where: address.get("where"),
      "min-score": address.get("near"),
      dismissed: address.has("dismissed"),
      sort,
    };
  }

  private show(pages: [Duplicates, ...Duplicates[]]): Child[] {
    const [first] = pages;
    const { groups, related, surplus, dismissed } = first.totals;
    const totals = [
      `${count(groups, "group")} with ${count(surplus, "surplus part")}`,
      count(related, "related pair"),
      dismissed > 0 && `${whole(dismissed)} dismissed`,
    ];
    fill(this.totals, totals.filter(Boolean).join(" · "));

    const shown = pages.flatMap(groupsOf).map((group) => this.group(group));
    const nothing = this.address.has("dismissed")
      ? empty("Nothing is dismissed")
      : empty("No duplicates", `None is left among ${count(first.searched, "part")}.`);
    return [
      ...remarksOn(first),
      shown.length > 0 ? h("div", { class: "groups" }, ...shown) : first.complete && nothing,
    ];
  }

  /** Makes a change in the library, and shows the list as it is then. */
  private async change(operation: string, words: Words): Promise<boolean> {
    try {
      await call(operation, words);
    } catch (failure) {
      announce(failureNotice(failure));
      return false;
    }
    return this.list.refresh();
  }

  private async dismiss(parts: Listed[], undo: boolean, place: number): Promise<void> {
    const names = [...new Set(parts.map((part) => part.name))];
    if (!(await this.change("dismiss", { names, undo }))) return;
    const takeBack = () => {
      announce();
      void this.change("dismiss", { names, undo: !undo });
    };
    const whose = splitName(parts[0]!.name).base;
    const said = `${undo ? "Brought back" : "Dismissed"} the copies of ${whose}. `;
    announce(notice("done", said, h("button", { class: "plain", onclick: takeBack }, "Undo")));
    // The keyboard goes on with the group that has moved up.
    const next = this.list.element.querySelectorAll(".group")[place]?.querySelector("a");
    (next ?? this.root).focus({ preventScroll: true });
  }

  private group({ heading, parts, count: size }: Group): HTMLElement {
    const [first, second] = parts as [Listed, Listed];
    const undo = this.address.has("dismissed");
    const dismiss = () =>
      this.dismiss(parts, undo, [...element.parentElement!.children].indexOf(element));
    // Dismissing only the members that are shown would leave the group as it is.
    const mayDismiss = may("change") && size === parts.length;
    const key = `${first.name} ${second.name}`;
    const element = h(
      "section",
      { class: "panel group" },
      h(
        "div",
        { class: "heading" },
        h("h2", { class: "wide" }, heading),
        h(
          "a",
          { href: link("compare", { a: first.name, b: second.name }), "data-key": key },
          "Compare",
        ),
        mayDismiss &&
          h("button", { class: "plain", onclick: dismiss }, undo ? "Bring back" : "Dismiss"),
      ),
      h("div", { class: "members" }, ...parts.map((part) => this.member(part, heading))),
      size > parts.length &&
        h("p", { class: "quiet" }, `and ${whole(size - parts.length)} more, which the CSV lists`),
    );
    return element;
  }

  /** `group` stays the same when a preferred part moves to the front, so the focus can follow. */
  private member(part: Listed, group: string): HTMLElement {
    const isPreferred = part.preferred === true;
    const prefer = () => this.change("prefer", { names: [part.name], undo: isPreferred });
    const text = isPreferred ? "★ Preferred" : "☆ Prefer";
    const mark = may("change")
      ? h(
          "button",
          {
            class: "prefer",
            "aria-pressed": `${isPreferred}`,
            "data-key": `prefer ${group} ${part.name}`,
            onclick: prefer,
          },
          text,
        )
      : isPreferred && h("span", { class: "badge preferred" }, text);
    const details = [size(part.size), part.body && `its body “${part.body}”`]
      .filter(Boolean)
      .join(", ");
    const row = h(
      "a",
      {
        class: "row",
        href: link("facts", { part: part.name }),
        "data-key": `${group} ${part.name}`,
      },
      thumbnail(part.name),
      h("span", { class: "words" }, title(part.name), h("small", {}, details), tags(part.metadata)),
    );
    return h("div", { class: "member" }, row, mark);
  }
}

export const duplicates: View = (root, address, life) =>
  void new DuplicatesView(root, address, life);
