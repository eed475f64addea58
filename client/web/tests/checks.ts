// What the tests look at, and what holds in all of them.
import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Locator, type Page, type Request } from "@playwright/test";
import { readFileSync } from "node:fs";
import type { Hand } from "./hands";

/**
 * The tests share one tab, since a new one costs more than most of them do. None of them may see a
 * script fail, or a request go to another server.
 */
export const test = base.extend<object, { tab: Page }>({
  tab: [
    async ({ browser }, use, { project }) => {
      const { baseURL, viewport } = project.use;
      // A spinner would keep a machine that draws in software busy.
      const context = await browser.newContext({ baseURL, viewport, reducedMotion: "reduce" });
      await use(await context.newPage());
    },
    { scope: "worker" },
  ],
  page: async ({ tab, viewport }, use) => {
    const faults: string[] = [];
    const onError = (error: Error) => faults.push(error.stack ?? error.message);
    const onRequest = (request: Request) => {
      if (!/^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url())) faults.push(request.url());
    };
    tab.on("pageerror", onError).on("request", onRequest);
    await use(tab);
    tab.off("pageerror", onError).off("request", onRequest);

    await tab.evaluate(() => [localStorage, sessionStorage].forEach((storage) => storage.clear()));
    await tab.mouse.move(0, 0);
    await tab.setViewportSize(viewport!);
    await tab.goto("about:blank");
    expect(faults).toEqual([]);
  },
});

export function button(within: Page | Locator, name: string | RegExp): Locator {
  return within.getByRole("button", { name, exact: true });
}

export function link(within: Page | Locator, name: string | RegExp): Locator {
  return within.getByRole("link", { name, exact: true });
}

export async function loaded(page: Page): Promise<void> {
  await expect(page.locator("main > *, dialog").first()).toBeAttached();
  await expect(page.locator("[aria-busy]")).toHaveCount(0);
}

export async function expectMarked(viewer: Locator, count: number): Promise<void> {
  await expect(viewer).toHaveAttribute("data-coloured", new RegExp(`^(\\d+(,|$)){${count}}$`));
}

export async function expectAccessible(page: Page): Promise<void> {
  await loaded(page);
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"] })
    .analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`)).toEqual([]);
}

export async function download(hand: Hand, from: Locator): Promise<{ name: string; text: string }> {
  const saving = from.page().waitForEvent("download");
  await hand.press(from);
  const saved = await saving;
  return { name: saved.suggestedFilename(), text: readFileSync(await saved.path(), "utf8") };
}

interface Patch {
  pixels: number;
  /** One of the pixels, near their middle. */
  x: number;
  y: number;
}

/** What a viewer really shows: the part, its marked faces, those behind the body, and a cut face. */
export async function seenIn(
  viewer: Locator,
): Promise<Record<"part" | "marked" | "through" | "cut", Patch>> {
  const page = viewer.page();
  await loaded(page);
  const png = await page.screenshot({ clip: (await viewer.boundingBox())! });
  return page.evaluate(async (base64) => {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const image = await createImageBitmap(new Blob([bytes]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
    context.drawImage(image, 0, 0);

    // The tools lie on the lowest 70 rows.
    const { data } = context.getImageData(0, 0, image.width, image.height - 70);
    const patchOf = (fits: (red: number, green: number, blue: number) => boolean) => {
      const found: { x: number; y: number }[] = [];
      for (let i = 0; i < data.length / 4; i++)
        if (fits(data[4 * i]!, data[4 * i + 1]!, data[4 * i + 2]!))
          found.push({ x: i % image.width, y: Math.floor(i / image.width) });
      const mean = (axis: "x" | "y") =>
        found.reduce((sum, point) => sum + point[axis], 0) / found.length;
      const [x, y] = [mean("x"), mean("y")];
      found.sort((a, b) => Math.hypot(a.x - x, a.y - y) - Math.hypot(b.x - x, b.y - y));
      return { pixels: found.length, x: NaN, y: NaN, ...found[0] };
    };
    return {
      part: patchOf((_red, _green, blue) => blue < 225),
      marked: patchOf((red, _green, blue) => red > blue + 100 && blue < 45),
      through: patchOf((red, _green, blue) => red > blue + 40 && blue >= 45),
      cut: patchOf((red, green, blue) => red === 0x66 && green === 0x78 && blue === 0x8f),
    };
  }, png.toString("base64"));
}
