// An engineer's ten jobs, each from start to end. tests/system/quality/test_page.py has the parts.
import { expect, type Locator, type Page } from "@playwright/test";
import { readFileSync } from "node:fs";
import { env } from "node:process";
import {
  button,
  download,
  expectAccessible,
  expectMarked,
  link,
  loaded,
  seenIn,
  test,
} from "./checks";
import { fileOf, keyboard, mouse, reach, type Hand } from "./hands";

interface Job {
  page: Page;
  hand: Hand;
  /** Has axe-core look at the view. It is the same for both hands, so only one does. */
  audit(): Promise<void>;
}

function job(title: string, work: (job: Job) => Promise<void>): void {
  for (const handFor of [mouse, keyboard])
    test(`${title}, by ${handFor.name}`, ({ page }) => {
      const audit = async () => (handFor === mouse ? expectAccessible(page) : undefined);
      return work({ page, hand: handFor(page), audit });
    });
}

function hit(page: Page, name: string): Locator {
  return page.locator(`.hits .row[data-key="${name}"]`);
}

/** Goes through a viewer's faces by the keyboard, up to the next that is called so. */
async function stepTo(viewer: Locator, label: string): Promise<void> {
  await reach(viewer.locator(".stage"));
  await expect(async () => {
    await viewer.page().keyboard.press("n");
    expect(await viewer.locator(".readout span").textContent()).toContain(label);
  }).toPass({ intervals: [0], timeout: 30_000 });
}

job("find a part by its number, in a folder and with filters", async ({ page, hand, audit }) => {
  await page.goto("/#/status");
  await hand.type(page.locator("input[type=search]"), "100203");
  await expect(page.getByRole("option")).toHaveCount(1);
  await audit();
  await hand.take(page.getByRole("option", { name: /bracket/ }));
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("bracket.step");

  await hand.press(link(page, "samples"));
  const total = page.locator(".titled [role=status]");
  await expect(total).toHaveText("12 parts");
  await audit();
  await hand.press(button(page.getByRole("region", { name: "Material" }), "steel 3"));
  await expect(total).toHaveText("3 parts");
  await hand.press(button(page, "Table"));
  await hand.press(button(page, "Volume"));
  await expect(page.locator("tbody tr")).toHaveText([/pin.*PN-100312/, /bushing/, /shaft/]);
  await hand.press(button(page, "Volume"));
  await expect(page.locator("tbody tr")).toHaveText([/shaft/, /bushing/, /pin/]);
  await audit();

  await hand.press(button(page, "Remove material: steel"));
  await hand.press(button(page, "rings 70"));
  await expect(page.locator("tbody tr")).toHaveCount(60);
  await hand.press(button(page, "Show more"));
  const late = page.getByRole("link", { name: /ring-65/ });
  await hand.press(late);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("ring-65.step");
  await page.goBack();
  await expect(late).toBeInViewport();
  await expect(late).toBeFocused();
});

job("see whether the library has a file already", async ({ page, hand, audit }) => {
  await page.goto("/#/status");
  await hand.give("mine.step", "Search with it", "Search with a file");
  await expect(page.getByRole("heading", { name: "The library has 2 copies of it" })).toBeVisible();
  await expect(hit(page, "kin/bracket.step")).toContainText("Identical");
  await expect(hit(page, "kin/mirrored.step")).toContainText("Mirror image");
  await expect(hit(page, "kin/hole-added.step")).toContainText(/Same shape|Very similar/);
  await hand.press(hit(page, "kin/hole-added.step"));
  await expect(page.locator(".reasons")).toContainText(/hole Ø[\d.]+ only on this/);
  await audit();

  const query = page.locator(".query .viewer");
  if (hand.name === "mouse") {
    await query.click({ position: (await seenIn(query)).part });
  } else {
    await stepTo(query, "Hole");
    await page.keyboard.press("Enter");
  }
  await expect(button(page.locator(".options"), "Feature")).toHaveAttribute("aria-pressed", "true");
  await expect(hit(page, "kin/bracket.step")).toContainText("Same feature");
  await page.reload();
  await expect(hit(page, "kin/bracket.step")).toContainText("Same feature");
});

job("read, edit and download a part's facts", async ({ page, hand, audit }) => {
  const part = `${hand.name}/angle.step`;
  await page.goto(`/#/search?part=${part}`);
  await hand.press(link(page.getByRole("navigation", { name: "This part" }), "Facts"));
  await expect(page.getByRole("region", { name: "Geometry" })).toContainText(
    /64 × 44 × 39 mm.*32.58 cm³.*Extruded profile/,
  );
  await expect(page.getByRole("region", { name: "Revisions" }).getByRole("row")).toHaveCount(3);
  await hand.press(button(page, /^Fit H7 Bore Ø12/));
  await expect(page.locator(".viewer")).toHaveAttribute("data-coloured", "11");
  await expect(button(page, /^Cylindricity 0.02 mm/)).toBeVisible();

  const address = "https://pdm.example.com/items/7?a=1&b=2";
  await hand.press(button(page, "Edit"));
  await hand.type(page.getByLabel("Property"), "record");
  await hand.type(page.getByLabel("Value"), address);
  await audit();
  await hand.press(button(page, "Save"));
  await expect(link(page, address)).toHaveAttribute("href", address);
  await page.reload();
  await expect(link(page, address)).toBeVisible();

  await page.goto("/#/facts?part=pump/kit.step%23Dowel");
  const step = await download(hand, button(page, "Download STEP"));
  expect(step.name).toBe("Dowel.step");
  expect(step.text).toContain("PRODUCT('Dowel'");
  const original = await download(hand, button(page, "Download original"));
  expect(original).toEqual({
    name: "kit.step",
    text: readFileSync(fileOf("../first/pump/kit.step"), "utf8"),
  });
  await hand.press(link(page.getByRole("region", { name: "Where used" }), "pump/kit.step"));
  await expect(page.getByRole("region", { name: "Parts" }).getByRole("link")).toHaveText([
    /Base.*1 ×/,
    /Dowel.*[2-9] ×/,
  ]);
  await audit();
});

job("pick patterns, features and chains, and find what mates", async ({ page, hand, audit }) => {
  await page.goto("/#/search?part=samples/flange-80.step");
  const query = page.locator(".query .viewer");
  const holes = page.getByRole("group", { name: "Holes" });
  await expect(holes.locator(".chip")).toHaveText([
    /^4 × Ø6.6 through, counterbore Ø10.8 · on Ø59.2/,
    "Ø20 through",
  ]);
  await expectMarked(query, 0);
  await hand.press(button(holes, /^4 × /));
  await expectMarked(query, 12);
  await hand.press(button(holes, "Ø20 through"), true);
  await expectMarked(query, 13);
  await hand.press(button(holes, /^Just one of/));
  await expectMarked(query, 3);
  await audit();

  // On the part itself, the same place gives more or less, and shows that before the click.
  const pickAgain = async (reach: string, label: string, faces: number) => {
    const place = (await seenIn(query)).marked;
    await page.keyboard.press("Escape");
    await expectMarked(query, 0);
    await hand.press(button(page.getByRole("group", { name: "What a click takes" }), reach));
    if (hand.name === "mouse") await query.hover({ position: place });
    else await stepTo(query, label);
    await expect(query.locator(".readout")).toContainText(label);
    await expect(query).toHaveAttribute("data-pointed", new RegExp(`^(\\d+(,|$)){${faces}}$`));
    if (hand.name === "mouse") await query.click({ position: place });
    else await page.keyboard.press("Enter");
    await expectMarked(query, faces);
  };
  await pickAgain("Pattern", "Holes: 4 × Ø6.6", 12);

  await page.goto("/#/search?part=mounts/slotted.step&kind=feature");
  await hand.press(button(page, /^Just one of/));
  await expectMarked(query, 4);
  await pickAgain("Tangent", "Chain of 4 tangent faces", 4);

  await page.goto("/#/search?part=mounts/mount.step");
  await hand.press(button(holes, /^4 × /));
  await hand.press(button(page, "What mates with this"));
  await expect(hit(page, "mounts/tapped.step")).toContainText("Mates");
  await expect(hit(page, "mounts/pinned.step")).toContainText(/mates/i);
});

job(
  "see the match in the query's pose, through the body, cut and measured",
  async ({ page, hand }) => {
    await page.goto("/#/search?part=kin/bracket.step&faces=16,18,23&hit=kin/turned.step");
    const [query, other] = [page.locator(".query .viewer"), page.locator(".hit .viewer")];
    await expectMarked(other, 3);
    const expectOnePose = async () => {
      const [ours, theirs] = [await seenIn(query), await seenIn(other)];
      expect(Math.abs(theirs.part.pixels / ours.part.pixels - 1)).toBeLessThan(0.05);
      expect(
        Math.hypot(theirs.through.x - ours.through.x, theirs.through.y - ours.through.y),
      ).toBeLessThan(12);
      return ours;
    };
    const first = await expectOnePose();
    expect(first.marked.pixels).toBeGreaterThan(200);

    if (hand.name === "mouse") {
      await other.dragTo(other, {
        sourcePosition: { x: 50, y: 50 },
        targetPosition: { x: 90, y: 50 },
      });
    } else {
      await reach(other.locator(".stage"));
      for (const key of ["ArrowLeft", "ArrowLeft", "Shift+Tab"]) await page.keyboard.press(key);
    }
    expect(Math.abs((await expectOnePose()).through.x - first.through.x)).toBeGreaterThan(10);

    await hand.select(query.getByLabel("Standard view"), "Front");
    await hand.press(button(query, "Fit"));
    const front = await seenIn(other);
    expect([front.marked.pixels, front.cut.pixels]).toEqual([0, 0]);
    expect(front.through.pixels).toBeGreaterThan(500);
    await hand.press(button(query, "Transparent"));
    expect((await seenIn(other)).part.pixels).toBeLessThan(front.part.pixels / 2);
    await hand.press(button(query, "Transparent"));
    await hand.press(button(query, "Section"));
    const section = await seenIn(query);
    expect(section.cut.pixels).toBeGreaterThan(2000);
    expect(section.marked.pixels).toBeGreaterThan(500);

    await hand.press(button(query, "Measure"));
    const figure = query.locator(".readout b");
    if (hand.name === "mouse") {
      // The section shows the counterbore above the hole's own bore.
      const { x, y } = section.marked;
      await query.click({ position: { x, y: y - 12 } });
      await expect(figure).toHaveText("Ø10.8 mm (R5.4)");
      await query.click({ position: { x, y: y + 20 } });
      await expect(figure).toHaveText("0 mm between the axes");
    } else {
      await stepTo(query, "Bore Ø6.6");
      await page.keyboard.press("Enter");
      await expect(figure).toHaveText("Ø6.6 mm (R3.3)");
      await stepTo(query, "Flat face of 1536 mm²");
      await page.keyboard.press("Enter");
      await expect(figure).toHaveText(/^\d+ mm from the axis to the face$/);
    }
    await expectMarked(query, 3);
  },
);

job("judge the hits, see more of them and export them", async ({ page, hand }) => {
  await page.goto("/#/search?part=mounts/mount.step&faces=7,8,9,10");
  await expect(hit(page, "mounts/wrong_screw.step")).toBeHidden();
  await hand.press(hit(page, "mounts/thick.step"));
  await expect(page.locator(".reasons")).toContainText(
    /yours is 70 × 70 × 6 mm.*thickness 6 against/,
  );
  await expect(page.locator("main")).not.toContainText(/weight|\bfaces? \d/i);
  await expect(hit(page, "mounts/thick.step").locator("img")).toBeVisible();

  const rows = page.locator(".hits .row");
  const good = await rows.count();
  const sheet = await download(hand, button(page, "CSV"));
  // It has a line of headings, and one for the query's own part.
  expect(sheet.text.trim().split("\n")).toHaveLength(good + 2);
  expect((await download(hand, button(page, "Report"))).text).toContain("data:image/png");

  await hand.press(button(page, /weak matches$/));
  await expect(rows).toHaveCount(19);
  await expect(hit(page, "mounts/wrong_screw.step")).toContainText(/Ø5.5 against Ø/);
  await hand.press(button(page, "Show more"));
  await expect(rows.nth(19)).toBeFocused();
});

job("compare two revisions", async ({ page, hand, audit }) => {
  await page.goto("/#/compare");
  await hand.type(page.getByLabel("Part A", { exact: true }), `${hand.name} angle`);
  await hand.take(page.getByRole("option", { name: /angle/ }));
  await expect(button(page, /angle.step@1/)).toBeVisible();
  await audit();
  await hand.type(page.getByLabel("Part B", { exact: true }), `${hand.name} angle`);
  await hand.take(page.getByRole("option", { name: /angle/ }));
  const differences = page.getByRole("region", { name: "Differences" });
  await expect(differences.getByRole("heading")).toHaveText("Identical");

  const revisions = page.getByLabel("Revision of A");
  await hand.select(revisions, (await revisions.locator("option").last().textContent())!);
  await expect(differences).toContainText("hole Ø3 only in B");
  await expect(button(differences, /Other finish/)).toContainText("H7");
  await hand.press(button(differences, "Hole Ø3 through Only in B"));
  await expect(page.locator(".viewer").last()).toHaveAttribute("data-coloured", "15");
  await audit();

  await hand.press(button(page, "Overlay"));
  await expect(page.locator(".viewer:visible")).toHaveCount(1);
  await page.reload();
  await expect(page.locator(".overlaid .heading")).toHaveText([/^A.*@1/, /^B/]);
});

job("work through duplicates", async ({ page, hand, audit }) => {
  await page.goto("/#/duplicates");
  await expect(page.locator(".group h2").first()).toHaveText("70 identical");
  await hand.select(page.getByLabel("Order"), "Bulkiest first");
  await expect(page.locator(".group h2").first()).not.toHaveText("70 identical");
  await hand.type(page.getByLabel("Filter"), `name ~ ${hand.name}/twin`);
  await page.keyboard.press("Enter");
  const totals = page.locator(".titled [role=status]");
  await expect(totals).toContainText("1 group with 1 surplus part");
  expect((await download(hand, button(page, "CSV"))).text).toContain(`${hand.name}/twin-b.step`);

  const member = page.locator(".member", { hasText: "twin-b.step" });
  await hand.press(button(member, "☆ Prefer"));
  await expect(button(member, "★ Preferred")).toBeFocused();
  await audit();
  await hand.press(button(page, "Dismiss"));
  await expect(totals).toContainText(/^0 groups.*1 dismissed/);
  await page.reload();
  await expect(page.getByText("No duplicates")).toBeVisible();
  await hand.press(page.getByLabel("Show the dismissed"));
  await hand.press(button(page, "Bring back"));
  await expect(page.getByText("Nothing is dismissed")).toBeVisible();

  await page.goto(`/#/search?part=${hand.name}/twin-a.step`);
  await expect(hit(page, `${hand.name}/twin-b.step`)).toContainText("★ Preferred");
});

job("check a folder in, and be asked before a revision", async ({ page, hand, audit }) => {
  await page.goto(hand.name === "mouse" ? "/#/status" : "/#/check-in");
  await hand.give("drawer", "Check it in", "Choose a folder");
  await hand.type(page.getByLabel("Into the folder"), `${hand.name}/`);
  await audit();
  await hand.press(button(page, "Check in 6 files"));

  const outcome = (name: string) =>
    page.getByRole("row", { name: new RegExp(`^(${hand.name}/)?drawer/${name}`) });
  await expect(outcome("top.step")).toContainText("Added");
  await expect(page.getByRole("progressbar")).toHaveAttribute("value", "5");
  const question = page.getByRole("region", { name: "Question" });
  await expect(question).toContainText(
    `${hand.name}/drawer/holder.stepYours looks like another part`,
  );
  await audit();
  await hand.press(button(question, "Keep both"));
  await expect(question).toContainText(
    `${hand.name}/drawer/tray.stepYours looks like a new revision`,
  );
  await hand.press(button(question, "Make it a new revision"));

  await expect(page.getByText(/^Done: /)).toBeVisible();
  await expect(outcome("holder-2.step")).toContainText("Added");
  await expect(outcome("tray.step")).toContainText("Revised");
  await expect(outcome("parts/plate.step")).toContainText("Added");
  await expect(outcome("broken.step")).toContainText(/Refused.*cut off/);
  await expect(outcome("notes.txt")).toContainText("Skipped");
  await expect(outcome("OldVersions")).toContainText("Skipped");

  await hand.press(link(page, "See them in the library"));
  await expect(page.locator(".card", { hasText: "holder" })).toHaveText([
    /holder-2/,
    /holder.step.*57 × 57 × 40/,
  ]);
});

job("sign in, see only what the role allows, and read inches", async ({ page, hand, audit }) => {
  const signIn = async (role: string) => {
    await hand.type(page.getByLabel("Token"), `the-token-of-the-${role}`);
    await hand.press(button(page, "Continue"));
    await expect(page.locator(".user")).toContainText(`ms-${role}${role}`);
    await expect(page.getByRole("region", { name: "Revisions" })).toBeVisible();
    const writes = Number(role === "writer" || role === "admin");
    await expect(link(page, "Check in")).toHaveCount(writes);
    await expect(button(page, "Edit")).toHaveCount(writes);
    await expect(button(page, "Download STEP")).toHaveCount(Number(role !== "searcher"));
  };
  await page.goto(`${env.AKIN_USERS_URL}/#/facts?part=samples/bracket.step`);
  await expect(page.getByLabel("Token")).toBeVisible();
  await audit();
  await signIn(hand.name === "mouse" ? "searcher" : "reader");
  await hand.press(button(page, "Sign out"));
  await signIn(hand.name === "mouse" ? "writer" : "admin");

  await hand.press(button(page, "in"));
  await expect(page.getByRole("region", { name: "Geometry" })).toContainText(
    /2.362 × 1.969 × 1.575 in.*2.591 in³/,
  );
  await hand.press(link(page, "Search"));
  await hand.press(button(page, "Ø0.26″ through, counterbore Ø0.425″"));
  await expect(hit(page, "samples/clamp.step")).toContainText("thickness 0.236″ against 0.394″");
  await loaded(page);
  // The user's folder is `samples`, and the parts in `kin`, which have this hole too, do not exist for them.
  await expect(page.locator(".hits")).not.toContainText("kin");
});
