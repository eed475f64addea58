import { expect, test, type Locator, type Page } from "@playwright/test";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { env } from "node:process";

const MARKUP = '<img src=x onerror="document.title=1">';

async function drop(page: Page, zone: string, sample: string, name: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([text, name]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [readFileSync(`${env.AKIN_MODELLED}/${sample}`, "utf8"), name],
  );
  await page.dispatchEvent("body", "dragover", { dataTransfer });
  await page.getByText(zone).dispatchEvent("drop", { dataTransfer });
}

async function coloured(viewer: Locator, count: number): Promise<void> {
  await expect(viewer).toHaveAttribute("data-coloured", new RegExp(`^(\\d+(,|$)){${count}}$`));
}

test.beforeEach(({ page }) => {
  page.on("pageerror", (error) => {
    throw error;
  });
  page.on("request", (request) => expect(request.url()).toMatch(/^(blob:)?http:\/\/127\.0\.0\.1:/));
});

test("a dropped file's clicked faces are coloured in the hit, and the link repeats it", async ({
  page,
}) => {
  await page.goto("/");
  await drop(page, "Search with it", "samples/plate.step", "mine.step");
  const [query, hit] = [page.locator(".query .viewer"), page.locator(".hit .viewer")];
  await coloured(query, 0);
  await expect(page.getByText("Pick a feature")).toBeVisible();
  await query.click();
  // The plate's underside has the outline of its top.
  await coloured(hit, 2);
  const { width, height } = (await query.boundingBox())!;
  await query.click({ position: { x: 0.35 * width, y: 0.66 * height } });
  await coloured(query, 2);
  // The top with a side occurs on all four sides, since the plate's outline hardly counts.
  await coloured(hit, 5);
  await expect(page.locator(".hits .row").first()).toContainText("1.00");
  await expect(page.locator(".reasons")).toContainText("2 of 2 faces matched");
  await page.reload();
  await coloured(hit, 5);
});

test("the four searches explain their hits, by keyboard too", async ({ page }) => {
  await page.goto("/#/search?part=samples/clamp.step");
  await page.getByRole("button", { name: /counterbored/ }).press("Enter");
  await coloured(page.locator(".query .viewer"), 3);
  await page.locator(".hits .row").nth(1).press("ArrowDown");
  await expect(page.locator(".hits .row").nth(2)).toHaveAttribute("aria-pressed", "true");
  for (const [kind, reason] of [
    ["Sub-part", "is attached to"],
    ["Shape", /this shape/],
    ["Machining", /features? paired/],
  ] as const) {
    await page.getByRole("button", { name: kind, exact: true }).click();
    await expect(page.locator(".reasons")).toContainText(reason);
  }
  await page.getByLabel("Filter").fill("name ~ flange");
  await page.getByLabel("Filter").press("Enter");
  await expect(page.locator(".hits .row")).toHaveCount(2);
  await page.getByLabel("Filter").fill("colour = red");
  await page.getByLabel("Filter").press("Enter");
  await expect(page.getByRole("alert")).toContainText("no such field");
});

test("the library shows pictures and families, and a name stays text", async ({ page }) => {
  await page.goto("/");
  await expect(page.locator(".card img").first()).toHaveJSProperty("complete", true);
  await drop(page, "Check it in", "samples/bushing.step", `${MARKUP}.step`);
  await expect(page.locator(".toast")).toContainText("already in the library, as samples/bushing");
  await expect(page.locator(".card").first()).toContainText(MARKUP);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
  await page.getByRole("link", { name: "Families" }).click();
  await page.locator(".family > summary").first().click();
  await expect(page.locator(".family[open] :is(.card, .family)").nth(1)).toBeVisible();
});

test("every file that is refused is named, also when none gets in", async ({ page }) => {
  await page.goto("/");
  const names = ["first.step", "second.step", "third.step"];
  const files = names.map((name) => ({ name, mimeType: "model/step", buffer: Buffer.from(name) }));
  await page.getByText("Check files in").locator("+ input").setInputFiles(files);
  for (const name of names) await expect(page.locator(".toast")).toContainText(`${name}: `);
});

test("results follow a sketch", async ({ page }) => {
  await page.goto("/#/sketch");
  const first = page.getByRole("region", { name: "Parts of this shape" }).locator(".row").first();
  await expect(first).toContainText("plate");
  await page.getByRole("button", { name: "Add a cylinder" }).click();
  await page.getByLabel("Diameter").fill("8");
  await expect(first).toContainText(/plate-with-boss.*as it is/);
  await expect(
    page.getByRole("region", { name: "As a sub-part" }).locator(".row").first(),
  ).toBeVisible();
});

test("duplicates lead to a comparison, and come as a sheet", async ({ page }) => {
  await page.goto("/#/duplicates");
  await expect(page.getByRole("heading", { name: "Mirror images" })).toBeVisible();
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "CSV" }).click();
  expect(readFileSync(await (await download).path(), "utf8")).toContain("kin/turned.step");
  await page.getByLabel("Near copies").selectOption("0.95");
  await page
    .locator(".group", { hasText: /bracket.*hole-added/ })
    .getByRole("link", { name: "Compare" })
    .click();
  await expect(page.getByRole("row", { name: /only in B/ })).toHaveCount(1);
  await coloured(page.locator(".viewer").nth(1), 3);
});

test("the history marks a level and a sub-part, and maps it", async ({ page }) => {
  await page.goto("/#/history?part=samples/plate-with-boss.step");
  await expect(page.locator(".graph .node")).toHaveCount(2);
  await page.getByRole("button", { name: "Level 1" }).click();
  await expect(page.locator(".node.dropped")).toContainText("boss");
  await page.getByRole("button", { name: "Sub-part 1" }).click();
  await coloured(page.locator(".viewer"), 3);
  await page.getByLabel("Map to").selectOption("solidedge");
  await expect(page.getByRole("row", { name: /boss 1/ })).toContainText("Protrusion");
});

test("the status shows the workers", async ({ page }) => {
  await page.goto("/#/status");
  await expect(page.getByRole("row", { name: /embedded/ })).toContainText("ready");
});

test("a cluster with tokens and no worker asks for one, and says that hits are missing", async ({
  page,
}) => {
  await page.goto(`${env.AKIN_IDLE_URL}/#/search?part=samples/plate.step&kind=shape`);
  await page.getByLabel("Token").fill(env.AKIN_TOKEN!);
  await page.getByRole("button", { name: "Continue" }).click();
  await expect(page.getByText(/^Incomplete/)).toBeVisible();
  await page.getByRole("link", { name: "Status" }).click();
  await expect(page.getByText("256 shards have no worker")).toBeVisible();
});

for (const role of ["searcher", "reader", "writer", "admin"])
  test(`the page works for the role ${role}, within its folders`, async ({ page }) => {
    await page.goto(`${env.AKIN_USERS_URL}/#/library`);
    await page.getByLabel("Token").fill(`the-token-of-the-${role}`);
    await page.getByRole("button", { name: "Continue" }).click();
    await expect(page.locator(".grid img").first()).toBeVisible();
    await expect(page.locator(".grid")).not.toContainText("turned");

    const writes = role === "writer" || role === "admin";
    await expect(page.getByRole("button", { name: "Check files in" })).toHaveCount(writes ? 1 : 0);
    await drop(page, "Search with it", "kin/turned.step", `${role}.step`);
    await page.getByRole("button", { name: "Shape", exact: true }).click();
    await expect(page.locator(".hits")).toContainText("bracket.step");
    await expect(page.locator(".hits")).not.toContainText("kin/");
    if (writes) {
      await page.getByRole("button", { name: "Check in" }).click();
      await expect(page.getByText(`samples/${role}.step: added`)).toBeVisible();
    }

    await page.goto(`${env.AKIN_USERS_URL}/#/history?part=samples/plate-with-boss.step`);
    await page.getByRole("button", { name: "Sub-part 1" }).click();
    await coloured(page.locator(".viewer"), 3);
    await page.getByLabel("Map to").selectOption("solidedge");
    await expect(page.getByRole("row", { name: /boss 1/ })).toContainText("Protrusion");
    await expect(page.getByRole("button", { name: "Save as STEP" })).toHaveCount(
      role === "searcher" ? 0 : 1,
    );
  });
