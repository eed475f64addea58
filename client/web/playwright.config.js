// tests/system/quality/test_page.py starts the servers, and runs these tests against them.
import { defineConfig } from "@playwright/test";
import { env } from "node:process";

export default defineConfig({
    testDir: "tests",
    outputDir: env.AKIN_RESULTS,
    workers: 1,
    reporter: "list",
    timeout: 90_000,
    expect: { timeout: 30_000 },
    use: {
        baseURL: env.AKIN_URL,
        viewport: { width: 1366, height: 768 },
        launchOptions: {
            executablePath: "/usr/bin/chromium",
            args: ["--enable-unsafe-swiftshader"],
        },
    },
});
