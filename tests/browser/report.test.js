// Drives the HTML report in headless Chromium. It needs the binary that `cargo test` builds.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const binary = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/fts-mc");
const scratch = mkdtempSync(join(tmpdir(), "fts-mc-"));
const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/** Writes a report, opens it offline, and fails on any console error or request. */
async function withReport(args, use) {
  const file = join(scratch, "report.html");
  execFileSync(binary, [...args, "--html", file], { cwd: join(root, "examples"), stdio: "pipe" });
  assert.ok(statSync(file).size < 4e6);
  const page = await browser.newPage({ offline: true });
  page.setDefaultTimeout(10_000);
  const problems = [];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => problems.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() !== pathToFileURL(file).href && problems.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  await use(page, (selector) => page.locator(selector).first().innerText());
  await page.setViewportSize({ width: 360, height: 700 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page fits a phone");
  assert.deepEqual(problems, []);
  await page.close();
}

const coffee = ["check", "coffee.fts", "--formula", "inf_std.mu"];
const absentEdges = (page) => page.locator(".picture").first().locator(".edge.absent").allTextContents();

test("picking a product respects the feature model and greys out what it lacks", () =>
  withReport(coffee, async (page, text) => {
    assert.match(await text("[data-verdict]"), /✗ violated/);
    assert.deepEqual(await absentEdges(page), ["stdif euro"]);
    await page.locator("[data-feature=dollar]").click();
    assert.ok(await page.locator("[data-feature=euro]").isChecked());
    assert.match(await text("aside [role=status]"), /euro on/);
    assert.match(await text("[data-verdict]"), /✓ satisfied/);
    assert.deepEqual(await absentEdges(page), ["insif dollar", "xxl"]);
    assert.match(await text("tr[aria-current=true]"), /\{euro\}/);
  }));

test("a counterexample is stepped through by keyboard, round its loop", () =>
  withReport(coffee, async (page, text) => {
    await page.locator("[data-action=next]").focus();
    const visited = [];
    for (const key of ["Enter", "ArrowRight", "Space", "ArrowRight", "ArrowLeft"]) {
      await page.keyboard.press(key);
      visited.push(await page.locator(".picture").first().locator(".node.current title").textContent());
    }
    assert.deepEqual(visited, ["s1", "s2", "s0", "s1", "s0"]);
    assert.match(await text("[data-step]"), /Start in s0/);
  }));

test("the reader cannot beat the optimal strategy, on either side", () =>
  withReport(coffee, async (page, text) => {
    const game = page.locator(".picture").last();
    assert.equal(await game.locator(".node").count(), 19);
    for (const choice of ["first", "last"]) {
      await page.locator("[data-side='1']").click();
      while (await page.locator("[data-move]").count()) await page.locator("[data-move]")[choice]().click();
      assert.match(await text("[data-play]"), /You lose/);
    }
    assert.equal(await game.locator(".node .value").first().textContent(), "✗");
    await page.locator("[data-feature=euro]").click();
    await page.locator("[data-side='2']").click();
    while (await page.locator("[data-move]").count()) await page.locator("[data-move]").first().click();
    assert.match(await text("[data-play]"), /priority 2 decides\. You lose/);
    assert.equal(await game.locator(".node .value").first().textContent(), "✓");
  }));

test("the robot's game shows values, and Mars plays its best", () =>
  withReport(["solve", "robot.fts", "--objective", "energy"], async (page, text) => {
    await page.locator("[data-feature=big_rocks]").click();
    assert.deepEqual(await page.locator(".node .value").allTextContents(), ["inf", "inf", "inf", "inf"]);
    while (await page.locator("[data-move]").count()) await page.locator("[data-move]").first().click();
    assert.match(await text("[data-play]"), /each lap of 4 moves adds -2/);
  }));

test("a large model shows its evidence alone", () =>
  withReport(["check", "lift.fts", "--const", "FLOORS=6", "--formula", "lift.mu"], async (page, text) => {
    assert.ok((await page.locator(".picture .node").count()) < 41);
    await page.locator("[data-property='5']").click();
    await page.locator("[data-evidence='0']").click();
    await page.locator("[data-action=next]").click();
    assert.match(await text("[data-step]"), /Step 1 of \d+: park\(up\)/);
  }));

test("a large family gets classes, and fixed features cannot be turned off", () =>
  withReport(["check", "vending.fts", "--formula", "vending.mu"], async (page, text) => {
    assert.equal(await text("thead th"), "Class of products");
    assert.ok(await page.locator("[data-feature=Machine]").isDisabled());
    await page.locator("[data-feature=Free]").check();
    assert.equal(await page.locator("[data-feature=Coins]:checked, [data-feature=Card]:checked, [data-feature=Cancel]:checked").count(), 0);
    assert.equal(await page.locator("tr[aria-current=true]").count(), 1);
  }));

test("the picked product is saved with all that the feature model needs", () => {
  const each = (line) => Array.from({ length: 200 }, (_, at) => line(at)).join("");
  const model = join(scratch, "wide.fts");
  const features = `features root${each((at) => `, a${at}`)}${each((at) => `, "b<${at}>"`)}; constraint root;`;
  writeFileSync(model, `${features} ${each((at) => `constraint a${at} => "b<${at}>";`)} initial s; s -> s if !a0 || a1;`);
  const check = ["check", model, "--expr", "AG EX true"];
  return withReport(check, async (page, text) => {
    assert.match(await text("main"), /22\.2% \(5\.9 × 10⁹⁴ products\)/);
    await page.locator("[data-feature=a0]").check();
    await page.locator("[data-feature=a1]").uncheck();
    const [download] = await Promise.all([page.waitForEvent("download"), page.locator("[data-action=save]").click()]);
    const saved = join(scratch, download.suggestedFilename());
    await download.saveAs(saved);
    const report = JSON.parse(execFileSync(binary, [...check, "--product", saved, "--list", "--format", "json"]));
    assert.deepEqual(report.results[0].violated.products, [["root", "a0", "b<0>"]]);
  });
});

test("names stay text", () => {
  const name = '"</script><img src=x onerror=alert(1)><!--"';
  writeFileSync(join(scratch, "m.fts"), `features ${name}; initial ${name}; ${name} -> t : ${name} if ${name};`);
  return withReport(["check", join(scratch, "m.fts"), "--expr", `property ${name}: [${name}]false;`], async (page, text) => {
    assert.equal(await text("aside label"), name.slice(1, -1));
    assert.equal(await page.locator("img").count(), 0);
  });
});
