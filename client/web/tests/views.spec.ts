// The other views, the first release's links, and what must hold wherever the user is.
import { expect } from "@playwright/test";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { env } from "node:process";
import { button, expectAccessible, expectMarked, link, loaded, test } from "./checks";
import { drop, fileOf, reach } from "./hands";

const MARKUP = '<img src=x onerror="document.title=1">';

test("the first release's links open the same searches", async ({ page }) => {
  const searchOf = async (hash: string) => {
    const request = page.waitForRequest("**/api/v1/search");
    await page.goto(`/#/search?part=samples/clamp.step&${hash}`);
    return (await request).postDataJSON();
  };
  const options = "weights=4,2,1,1&method=paper&any-size=true&where=name+~+flange";
  expect(await searchOf(`faces=9,10,11&${options}&hit=samples/flange-120.step`)).toMatchObject({
    kind: "feature",
    faces: "9,10,11",
    weights: "4,2,1,1",
    method: "paper",
    "any-size": true,
    where: "name ~ flange",
  });
  await expect(page.locator(".hit .heading")).toContainText("flange-120.step");
  await expect(page.locator(".hits .row")).toHaveCount(2);

  expect(await searchOf("faces=9,10,11&kind=subpart")).toMatchObject({
    kind: "subpart",
    faces: "9,10,11",
  });
  await expect(page.locator(".reasons")).toContainText("What it is attached to");
  expect(await searchOf("faces=9&kind=machining")).not.toHaveProperty("faces");
  await expect(page.locator(".reasons")).toContainText(/Has \d of your 2 features/);

  await page.goto("/#/library?name=flange&where=length+<+100");
  await expect(page.locator(".card")).toHaveText([/flange-80/]);
  await page.goto("/#/duplicates?near=0.95&where=folder+%3D+kin");
  await expect(page.locator(".group", { hasText: "hole-added" }).first()).toContainText(
    "Near copy",
  );
});

test("the feature tree marks a level and a sub-part, and maps it", async ({ page }) => {
  await page.goto("/#/history?part=samples/plate-with-boss.step&level=1");
  await expect(page.locator(".graph .node")).toHaveCount(2);
  await expect(page.locator(".node.dropped")).toContainText("boss");
  await button(page, /^Sub-part 1/).click();
  await expectMarked(page.locator(".viewer"), 3);
  await page.getByLabel("Name its features for").selectOption("solidedge");
  await expect(page.getByRole("row", { name: /boss 1/ })).toContainText("Protrusion");
  await expectAccessible(page);
  await page.getByLabel("Show only this solid").check();
  await expectMarked(page.locator(".viewer"), 0);
});

test("a sketch is searched at its own size, and a cut takes material away", async ({ page }) => {
  const request = page.waitForRequest("**/api/v1/search");
  await page.goto("/#/sketch");
  expect((await request).postDataJSON()).toMatchObject({ "same-size": true });
  const first = page.getByRole("region", { name: "Parts of this shape" }).locator(".row").first();
  await button(page, "Add a cylinder").click();
  await page.getByLabel("Diameter").fill("8");
  await expect(first).toContainText(/plate-with-boss.*mmVery similar0/);
  await expectAccessible(page);

  await page.getByLabel("Material").last().selectOption("cut");
  await expect(first).not.toContainText("boss");
  await first.click();
  await expect(button(page, "Ø8 through")).toBeVisible();
});

test("a mesh finds its solid, has faces to pick, and can be read in another unit", async ({
  page,
}) => {
  await page.goto("/#/status");
  await drop(page, "flange.stl", "Search with it");
  await expect(page.locator(".hits .row").first()).toContainText(/flange-80.step.*one is a mesh/);
  await button(page, /^4 × Ø6.6 through/).click();
  await expect(page.locator(".hits .row").first()).toContainText("flange-80.step");
  await expectMarked(page.locator(".hit .viewer"), 12);
  await page.getByLabel("The mesh is in").selectOption("cm");
  await expect(button(page, /^4 × Ø66 through/)).toBeVisible();

  await button(page, "Check it in").click();
  await page.getByLabel("Into the folder").fill("meshes");
  await button(page, "Check in 1 file").click();
  await link(page, "meshes/flange.stl").click();
  await expect(page.locator(".brief")).toContainText("800 × 800 × 300 mm");
  await expect(button(page, "Download STEP")).toHaveCount(0);
});

test("a hit names and marks the one body that matches", async ({ page }) => {
  await page.goto("/#/search?part=bodies/pin.step");
  const row = page.locator('.hits .row[data-key="bodies/kit.step"]');
  await expect(row).toContainText("in its body “");
  await row.click();
  await expect(page.locator(".reasons")).toContainText("The body that matches");
});

test("names and metadata stay text", async ({ page }) => {
  await page.goto("/#/check-in");
  const file = {
    name: `${MARKUP}.step`,
    mimeType: "model/step",
    buffer: readFileSync(fileOf("mine.step")),
  };
  await button(page, "Choose files").locator("+ input").setInputFiles(file);
  await page.getByLabel("Into the folder").fill("<b>");
  await button(page, "Check in 1 file").click();
  await expect(page.locator(".files")).toContainText("Already in the library, as ");
  await link(page, `<b>/${MARKUP}.step`).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(`${MARKUP}.step`);
  await page.locator("input[type=search]").fill("onerror");
  await expect(page.getByRole("listbox")).toContainText(MARKUP);
  await expect(page.locator("img[src=x]")).toHaveCount(0);

  await page.goto("/#/facts?part=samples/clamp.step");
  const properties = page.getByRole("region", { name: "Properties" });
  await expect(properties).toContainText("javascript:document.title=1");
  await expect(properties.getByRole("link")).toHaveCount(0);
});

test("each refusal is told once, and no message outlasts its view", async ({ page }) => {
  await page.goto("/#/check-in");
  const names = ["first.step", "second.step", "third.step"];
  const files = names.map((name) => ({ name, mimeType: "model/step", buffer: Buffer.from(name) }));
  await button(page, "Choose files").locator("+ input").setInputFiles(files);
  await button(page, "Check in 3 files").click();
  await expect(page.locator(".files tbody tr")).toHaveText(
    names.map((name) => new RegExp(`^${name}Refused.*not a STEP`)),
  );

  await drop(page, "broken.step", "Search with it");
  await expect(page.getByRole("alert")).toHaveText([/^broken.step: /]);
  await link(page, "Families").click();
  await expect(page.locator(".notice")).toHaveCount(0);
  await expectAccessible(page);
  const family = page.locator(".family").first();
  const members = await family.locator("> b").textContent();
  await family.click();
  await expect(page.getByRole("heading", { level: 1 })).toContainText("Parts like");
  await expect(page.locator(".card").first()).toBeVisible();
  await page.goBack();
  await expect(family.locator("> b")).toHaveText(members!);
});

test("a filter stays in its view, and Esc in it leaves the picked faces", async ({ page }) => {
  await page.goto("/#/search?part=samples/clamp.step&faces=9,10,11");
  const filter = page.getByLabel("Filter");
  await reach(button(page, /^Ø6.6 through/));
  expect(await reach(page.locator(".hits .row").first())).toBeLessThanOrEqual(5);

  await filter.fill("colour = red");
  await filter.press("Enter");
  await expect(page.getByRole("alert")).toHaveText(/^The filter, at column 1 .*no such field/);
  await filter.press("Escape");
  await expectMarked(page.locator(".query .viewer"), 3);

  await filter.fill("length < 5");
  await page.evaluate(() => (location.hash = "#/library"));
  await expect(page.locator(".card").first()).toBeVisible();
  await expect(filter).toHaveValue("");
  expect(page.url()).toMatch(/#\/library$/);
});

test("Tab goes from the first part of a comparison to the second", async ({ page }) => {
  await page.goto("/#/compare");
  await page.getByLabel("Part A", { exact: true }).fill("kin/bracket.step");
  await page.keyboard.press("Tab");
  await page.keyboard.type("kin/mirrored.step\n");
  await expect(page.getByRole("heading", { name: "Mirror image" })).toBeVisible();
});

test("on a phone, every view is within the screen and in the menu", async ({ page }) => {
  await page.setViewportSize({ width: 400, height: 800 });
  await page.goto("/#/search?part=samples/flange-80.step&faces=19");
  for (const view of [
    "Library",
    "Families",
    "Duplicates",
    "Compare",
    "Sketch",
    "Check in",
    "Status",
    undefined,
  ]) {
    await loaded(page);
    expect(await page.locator("main").evaluate((main) => main.scrollWidth)).toBe(400);
    if (!view) break;
    await button(page, "Menu").click();
    await expect(link(page.getByRole("banner"), view)).toBeInViewport({ ratio: 1 });
    await link(page.getByRole("banner"), view).click();
    await expect(page).toHaveTitle(`${view} · akin`);
  }
  await expect(page.getByRole("row", { name: /embedded/ })).toContainText("ready");
  await expectAccessible(page);
});

test("users with one folder search and check in within it", async ({ page }) => {
  const signIn = async (role: string) => {
    await page.getByLabel("Token").fill(`the-token-of-the-${role}`);
    await button(page, "Continue").click();
    await drop(page, "mine.step", "Search with it");
    await expect(page.locator(".hits")).toContainText(/No copy of it in the library.*samples/);
    await expect(page.locator(".hits")).not.toContainText("kin");
  };
  await page.goto(`${env.AKIN_USERS_URL}/#/library`);
  await signIn("searcher");
  await expect(button(page, "Check it in")).toHaveCount(0);
  await link(page, "Feature tree").click();
  await page.getByLabel("Name its features for").selectOption("solidedge");
  await expect(page.getByRole("row", { name: /hole 1/ })).toBeVisible();
  await expect(button(page, "Save as STEP")).toHaveCount(0);

  await link(page, "Status").click();
  await button(page, "Sign out").click();
  await signIn("writer");
  await button(page, "Check it in").click();
  await button(page, "Check in 1 file").click();
  await expect(page.locator(".files tbody tr")).toHaveText("samples/mine.stepAdded");
});

test("a cluster with no worker says that hits are missing", async ({ page }) => {
  await page.goto(`${env.AKIN_IDLE_URL}/#/search?part=samples/plate.step&kind=shape`);
  await page.getByLabel("Token").fill(env.AKIN_TOKEN!);
  await button(page, "Continue").click();
  await expect(page.getByText(/^Incomplete/)).toBeVisible();
  await expect(page.getByText("No copy of it")).toHaveCount(0);
  await link(page, "Status").click();
  await expect(page.getByText("256 shards have no worker")).toBeVisible();
});
