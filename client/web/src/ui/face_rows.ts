// A list whose rows each stand for some faces. One at a time is chosen, to show those on the part.
import { withArrows } from "./arrows";
import { setPressed } from "./controls";
import { h, type Child } from "./dom";

export interface FaceRow {
  title: Child;
  detail?: Child;
  show(): void;
}

/** A click on the chosen row lets go of it, and calls `cleared`. */
export function faceRows(label: string, rows: FaceRow[], cleared: () => void): HTMLElement {
  const buttons = rows.map((row) => {
    const choose = (isChosen: boolean) => {
      for (const other of buttons) setPressed(other, isChosen && other === button);
      if (isChosen) row.show();
      else cleared();
    };
    const button: HTMLElement = h(
      "button",
      {
        class: "row",
        "aria-pressed": "false",
        onclick: () => choose(button.ariaPressed !== "true"),
        onreach: () => choose(true),
      },
      h("span", { class: "words" }, row.title, row.detail && h("small", {}, row.detail)),
    );
    return button;
  });
  const list = h("div", { class: "face-rows", role: "group", "aria-label": label }, ...buttons);
  return withArrows(list, ".row", (row) => row.dispatchEvent(new Event("reach")));
}
