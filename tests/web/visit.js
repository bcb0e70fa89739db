// One server and one browser for a file of tests, and a log of its own for each test.

/** @import { TestContext } from "node:test" */
/** @import { BrowserContextOptions, Locator, Page } from "playwright-core" */
import { after } from "node:test";
import { Site, launchChromium, newPage, until } from "./harness.js";

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
export const site = new Site();
export const browser = await launchChromium();
after(() => Promise.all([browser.close(), site.close()]));
await site.serve();
let logs = 0;

/** @type {(within: Page | Locator, name: string) => Locator} */
export const button = (within, name) => within.getByRole("button", { name, exact: true });
/** @type {(within: Page | Locator, text: string | RegExp) => Promise<void>} */
export const sees = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();
/** @type {(page: Page, total: number) => Promise<unknown>} */
export const hasRows = (page, total) => until(async () => (await page.locator("tbody tr").count()) === total);
/** @param {Page} page */
export const isSettled = (page) =>
  until(async () => (await page.locator("h1").count()) && !(await page.locator(".loading").count()));

/**
 * A new log, and a page that is signed in to it.
 * @param {TestContext} t
 * @param {{ role?: string } & BrowserContextOptions} [options]
 */
export async function visit(t, { role = "approver", ...options } = {}) {
  const log = `log-${++logs}`;
  await site.api("PUT", `logs/${log}`);
  const { token, id: tokenId } = await site.api("POST", "tokens", { name: "dana", role, log });
  const page = await newPage(t, browser, site, options);
  await page.goto(site.url);
  await page.getByLabel("Token").fill(token);
  await page.keyboard.press("Enter");
  await sees(page, "Nothing is recorded yet");
  return {
    page, log, tokenId,
    /** @param {string} route @param {unknown} [body] */
    post: (route, body) => site.api("POST", `logs/${log}/${route}`, body),
    /** @param {string} route */
    get: (route) => site.api("GET", `logs/${log}/${route}`),
    /** @param {string} view */
    open: async (view) => {
      await page.goto(`${site.url}/#/${view}`);
      await page.getByRole("navigation").locator(`[aria-current][data-view=${view.split("?")[0]}]`).waitFor();
    },
    /** @param {string[]} args */
    run: (...args) => site.start(["run", "--log", log, ...args]).ended,
  };
}
