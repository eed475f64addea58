// The two ways to work the page. A job is written once, and done with each of them.
import { expect, type Locator, type Page } from "@playwright/test";
import { env } from "node:process";

// No control in any view is further away than this many keys.
const MOST_KEYS = 150;

export interface Hand {
  name: "mouse" | "keyboard";
  press(target: Locator, withShift?: boolean): Promise<void>;
  /** Replaces the text of a field. */
  type(field: Locator, text: string): Promise<void>;
  select(list: Locator, label: string): Promise<void>;
  /** Takes a suggestion of the field that was typed into last. */
  take(option: Locator): Promise<void>;
  /** Hands one of the user's files or folders over, by a drop on that zone or with that button. */
  give(path: string, zone: string, button: string): Promise<void>;
}

export function fileOf(path: string): string {
  return `${env.AKIN_FILES}/${path}`;
}

/** A drop as the desktop makes it, so that a folder arrives as a folder. */
export async function drop(page: Page, path: string, zone: string): Promise<void> {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [fileOf(path)], dragOperationsMask: 1 };
  const drag = (type: "dragEnter" | "dragOver" | "drop", x: number, y: number) =>
    session.send("Input.dispatchDragEvent", { type, x, y, data });
  await expect(page.getByRole("link", { name: "Status" })).toBeVisible();
  await drag("dragEnter", 5, 5);
  await drag("dragOver", 5, 5);
  const { x, y } = (await page.locator(".drop").getByText(zone).boundingBox())!;
  await drag("dragOver", x, y);
  await drag("drop", x, y);
}

export function mouse(page: Page): Hand {
  return {
    name: "mouse",
    press: (target, withShift) => target.click({ modifiers: withShift ? ["Shift"] : [] }),
    type: (field, text) => field.fill(text),
    select: async (list, label) => void (await list.selectOption({ label })),
    take: (option) => option.click(),
    give: (path, zone) => drop(page, path, zone),
  };
}

/** The next key on the way to an element, or nothing once it has the focus. It runs in the page. */
function keyTowards(target: HTMLElement): string | undefined {
  const focused = document.activeElement!;
  if (focused === target) return undefined;
  const isAhead = focused.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING;

  // An element that Tab passes over is in a group with one stop, where the arrow keys move.
  let group: Element | null = target.tabIndex < 0 ? target : null;
  while (group && !group.querySelector("[tabindex='0']")) group = group.parentElement;
  if (group?.contains(focused) && focused.hasAttribute("tabindex"))
    return isAhead ? "ArrowDown" : "ArrowUp";
  return isAhead ? "Tab" : "Shift+Tab";
}

/** Gives the number of keys that it took. */
export async function reach(target: Locator): Promise<number> {
  await expect(target).toBeVisible();
  for (let keys = 0; keys < MOST_KEYS; keys++) {
    const key = await target.evaluate(keyTowards);
    if (!key) return keys;
    await target.page().keyboard.press(key);
  }
  throw new Error(`The keyboard can't reach ${target}`);
}

export function keyboard(page: Page): Hand {
  const keys = page.keyboard;
  const press = async (target: Locator, withShift = false) => {
    await reach(target);
    const isBox = (await target.getAttribute("type")) === "checkbox";
    await keys.press(`${withShift ? "Shift+" : ""}${isBox ? "Space" : "Enter"}`);
  };
  return {
    name: "keyboard",
    press,
    async type(field, text) {
      await reach(field);
      await keys.press("Control+a");
      await keys.press("Delete");
      await keys.type(text);
    },
    async select(list, label) {
      await reach(list);
      const steps = await list.evaluate(
        (select: HTMLSelectElement, label) =>
          [...select.options].findIndex((option) => option.text === label) - select.selectedIndex,
        label,
      );
      await keys.press("Space");
      for (let i = 0; i < Math.abs(steps); i++)
        await keys.press(steps > 0 ? "ArrowDown" : "ArrowUp");
      await keys.press("Enter");
    },
    async take(option) {
      await expect(async () => {
        await keys.press("ArrowDown");
        expect(await option.getAttribute("aria-selected")).toBe("true");
      }).toPass({ intervals: [20], timeout: 30_000 });
      await keys.press("Enter");
    },
    async give(path, _zone, button) {
      const dialog = page.waitForEvent("filechooser");
      await press(page.getByRole("button", { name: button }));
      await (await dialog).setFiles(fileOf(path));
    },
  };
}
