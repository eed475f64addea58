// Times the page for tests/bench/page.py, and prints the milliseconds as JSON:
//
//     node timing.js library '{"words": ["hex nut"], "files": ["/parts/a.step"], "rounds": 9}'
//     node timing.js part NAME
//
// Each time is taken inside the page, up to the frame after the one that shows the result.
/* global document, window, MutationObserver, performance, requestAnimationFrame, addEventListener */
import { chromium } from "@playwright/test";
import { argv, stdout } from "node:process";
import config from "../playwright.config.js";

// Milliseconds that a person takes between two keys, and looks before the next click.
const KEY_PAUSE = 120;
const CLICK_PAUSE = 400;

const CLICKS_PER_FILE = 4;
const TURNS = 12;
const PICKS = 8;

/** It runs in the page before anything else, and gives that the function `watch`. */
function installWatch() {
    let lastInput = 0;
    for (const type of ["keydown", "click", "pointermove"])
        addEventListener(type, (event) => (lastInput = event.timeStamp), true);

    const longestRequest = (route, since) => {
        const requests = performance
            .getEntriesByType("resource")
            .filter(({ name, startTime }) => name.endsWith(route) && startTime >= since);
        return Math.max(
            0,
            ...requests.map((request) => request.responseStart - request.requestStart),
        );
    };

    // Resolves once a change of the page makes the selector match.
    window.watch = (selector, route) =>
        new Promise((done) => {
            const observer = new MutationObserver(() => {
                if (!document.querySelector(selector)) return;
                observer.disconnect();
                const since = lastInput;
                const finish = () =>
                    done({ took: performance.now() - since, server: longestRequest(route, since) });
                requestAnimationFrame(() => requestAnimationFrame(finish));
            });
            observer.observe(document, { childList: true, attributes: true, subtree: true });
        });
    performance.setResourceTimingBufferSize(10_000);
    window.first = {
        parts: window.watch(".grid .card", "/list"),
        filters: window.watch(".folders", "/list"),
    };
}

/** The time from the last key or click of an action until the selector matches. */
async function timed(page, action, selector, route) {
    await page.evaluate(
        ([selector, route]) => void (window.watched = window.watch(selector, route)),
        [selector, route],
    );
    await action();
    return page.evaluate(() => window.watched);
}

async function settle(page) {
    await page.waitForTimeout(CLICK_PAUSE);
    await page.waitForFunction(() => !document.querySelector("[aria-busy]"));
}

async function timeLibrary(page, { words, files, rounds }) {
    const times = { parts: [], filters: [], key: [], click: [] };
    for (let round = 0; round < rounds; round++) {
        await page.goto("about:blank");
        await page.goto("/");
        times.parts.push(await page.evaluate(() => window.first.parts));
        times.filters.push(await page.evaluate(() => window.first.filters));
    }

    for (const text of words) {
        await page.locator("input[type=search]").fill("");
        for (const [i, key] of [...text].entries()) {
            const press = () => page.keyboard.press(key);
            const shown = `.suggestions[data-words="${text.slice(0, i + 1)}"]`;
            if (key === " ") await press();
            else times.key.push(await timed(page, press, shown, "/find"));
            await page.waitForTimeout(KEY_PAUSE);
        }
    }

    for (const file of files) {
        await page.goto("/#/status");
        await page.locator("header input[type=file]").setInputFiles(file);
        await page.locator(".query [data-coloured]").waitFor();
        for (const chip of (await page.locator(".chip button:first-child").all()).slice(
            0,
            CLICKS_PER_FILE,
        )) {
            await settle(page);
            const listed = ".results .scrolling:not([aria-busy]) > .hits:not([data-old])";
            await page.locator(".hits").evaluate((hits) => (hits.dataset.old = ""));
            times.click.push(await timed(page, () => chip.click(), listed, "/search"));
        }
    }
    return times;
}

async function timePart(page, part) {
    await page.goto(`/#/search?kind=feature&part=${encodeURIComponent(part)}`);
    const viewer = page.locator(".query .viewer");
    const shown = await page.evaluate(() => window.watch(".query [data-coloured]", "/inspect"));
    const times = { open: [shown], turn: [], pick: [] };

    // A key changes nothing in the page's elements, so an attribute is set after it for `watch`.
    await viewer.locator(".stage").focus();
    await page.evaluate(() =>
        addEventListener("keydown", ({ timeStamp }) => (document.body.dataset.key = timeStamp)),
    );
    const before = await viewer.screenshot();
    for (let turn = 0; turn < TURNS; turn++) {
        await settle(page);
        times.turn.push(
            await timed(page, () => page.keyboard.press("ArrowLeft"), "body[data-key]", "none"),
        );
    }
    if (before.equals(await viewer.screenshot())) throw new Error("The part did not turn.");

    const { width, height } = await viewer.boundingBox();
    for (let pick = 0; pick < PICKS; pick++) {
        const position = { x: width * (0.4 + (0.2 * pick) / PICKS), y: height / 2 };
        await page.keyboard.press("Escape");
        await viewer.hover({ position });
        await settle(page);
        const marked = ".query [data-coloured]:not([data-coloured=''])";
        times.pick.push(await timed(page, () => viewer.click({ position }), marked, "none"));
    }
    return times;
}

const browser = await chromium.launch(config.use.launchOptions);
const page = await browser.newPage({ baseURL: config.use.baseURL, viewport: config.use.viewport });
page.setDefaultTimeout(300_000);
await page.addInitScript(installWatch);
const [, , what, given] = argv;
const times =
    what === "part" ? await timePart(page, given) : await timeLibrary(page, JSON.parse(given));
await browser.close();
stdout.write(JSON.stringify(times));
