// For the benchmarks: the milliseconds from each click on a face until its hits are in the page.
/* global document, MutationObserver, performance */
import { chromium } from "@playwright/test";
import { argv, stdout } from "node:process";
import config from "../playwright.config.js";

function timeClick(face) {
    return new Promise((done) => {
        const started = performance.now();
        new MutationObserver(() => done(performance.now() - started)).observe(
            document.querySelector(".results"),
            { childList: true },
        );
        document.querySelector(`details .chip[data-faces="${face}"]`).click();
    });
}

const browser = await chromium.launch(config.use.launchOptions);
const page = await browser.newPage({ baseURL: config.use.baseURL });
const took = [];
for (const { part, faces } of JSON.parse(argv[2])) {
    await page.goto(`/#/search?part=${encodeURIComponent(part)}`);
    for (const face of faces) {
        // A person looks before clicking again.
        await page.waitForTimeout(400);
        await page.waitForFunction(() => !document.querySelector("[aria-busy]"));
        took.push(await page.evaluate(timeClick, face));
    }
}
await browser.close();
stdout.write(JSON.stringify(took));
