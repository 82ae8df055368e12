// Works the pages that `main.rs` has put in $ABC_PAGES. $CHROMIUM names the browser, unless it is on the PATH.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "put chromium on the PATH, or set CHROMIUM");
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

let page;

/** A test on a fresh page, which must raise no error and ask for no other file. */
function onPage(name, title, work) {
  test(title, async () => {
    const mishaps = [];
    page = await browser.newPage({ viewport: { width: 1200, height: 800 }, colorScheme: "light" });
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => mishaps.push(error.stack));
    page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
    page.on("dialog", (dialog) => mishaps.push("a dialog") && dialog.dismiss());
    page.on("request", (request) => request.isNavigationRequest() || mishaps.push(`a request for ${request.url()}`));
    await page.goto(pathToFileURL(join(process.env.ABC_PAGES, `${name}.html`)).href);
    assert.deepEqual(mishaps, []);
    await painted();
    await work();
    await painted();
    assert.deepEqual(mishaps, []);
    await page.close();
  });
}

const painted = () =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
const text = (selector) => page.locator(selector).textContent();
const texts = (selector) => page.locator(selector).allTextContents();
const button = (name) => page.getByRole("button", { name, exact: true });
const slider = () => page.getByRole("slider", { name: "Time" });
const frame = async () => Number(await slider().inputValue());
const press = async (...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

const [BLUE, ORANGE, GREEN, GREY] = [
  [0, 114, 178],
  [230, 159, 0],
  [0, 158, 115],
  [185, 192, 202],
];

/** How many pixels of the stage have about this colour, and where their middle is. */
async function patch(colour) {
  await painted();
  return page.locator("#stage").evaluate((canvas, colour) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [count, x, y] = [0, 0, 0];
    for (let at = 0; at < data.length / 4; at++) {
      if (data[4 * at + 3] < 100 || colour.some((part, channel) => Math.abs(part - data[4 * at + channel]) > 3))
        continue;
      [count, x, y] = [count + 1, x + (at % width), y + Math.floor(at / width)];
    }
    return { count, x: x / count, y: y / count };
  }, colour);
}

onPage("walk", "the buttons, the slider and the keys move through the run", async () => {
  assert.equal(await text("#facts"), "seed 0 · 10 steps · a frame each step");
  await button("Step forward").click();
  await button("Step forward").click();
  await button("Step back").click();
  assert.equal(await text("#clock"), "time 1 · step 1");
  await slider().fill("7");
  assert.equal(await slider().getAttribute("aria-valuetext"), "time 2.5 · step 7");
  for (const [key, expected] of [
    ["ArrowRight", 8],
    ["End", 10],
    ["ArrowRight", 10],
    ["ArrowLeft", 9],
    ["Home", 0],
  ]) {
    await press(key);
    assert.equal(await frame(), expected, key);
  }
});

onPage("walk", "it plays to the end, and pauses", async () => {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 3_600_000);
  await button("Play").click();
  await page.clock.runFor(2000);
  await press(" ");
  assert.equal(await frame(), 3);
  await page.clock.runFor(2000);
  assert.equal(await frame(), 3);
  await press(">", ">", ">", "<", " ");
  assert.equal(await page.getByRole("combobox", { name: "Speed" }).inputValue(), "4");
  await page.clock.runFor(2000);
  assert.equal(await frame(), 10);
  assert(await button("Play").isVisible());
  assert.match(await text("#steps"), /stopped at --until/);
  await page.clock.resume();
});

onPage("walk", "a message is drawn and told, and its lines are lit in both files", async () => {
  await slider().fill("7");
  assert.match(await text("#steps"), /^crier sends \(hello, ".*"\)@\(id < 2\) to Walker\[0\], Walker\[1\]/);
  assert.match(await text(".sending"), /^component Crier/);
  assert.match(await text(".receiving"), /^process Listen/);
  assert.equal(await page.locator(".receiving").getAttribute("data-line"), "3");
  const [arrows, crier, hearers] = [await patch([27, 35, 48]), await patch(GREEN), await patch(BLUE)];
  await slider().fill("6");
  assert(arrows.count > (await patch([27, 35, 48])).count + 500);
  assert(crier.x < arrows.x && arrows.x < hearers.x);
});

onPage("walk", "a click shows a component's attributes and threads", async () => {
  await slider().fill("7");
  const { x, y } = await patch(ORANGE);
  await page.locator("#stage").click({ position: { x, y } });
  assert.equal(await text("#inspector h3"), "Walker[2]");
  assert.deepEqual((await texts("#inspector dd")).slice(0, 3), ["2", "2.0", "calm"]);
  const [walking, listening] = await page
    .getByRole("list", { name: "Threads" })
    .getByRole("listitem")
    .allTextContents();
  assert.match(walking, /once after\(pause\) falls due.*at time 3\./);
  assert.match(listening, /to receive \(m = hello\).*line 3 of viewed-parts.abc/);
  await press("End");
  assert.equal((await texts("#inspector dd"))[1], "3.0");
  await press("]");
  assert.match(await text("#inspector"), /^crier.*All its threads have finished/);
  await press("Escape");
  assert.equal(await text("#inspector"), "");
});

onPage("walk", "the measures and the legend follow the frame, and a chart moves it", async () => {
  assert.deepEqual(await texts("figcaption b"), ["0", "no value"]);
  const chart = page.getByRole("img", { name: "alerted over the run" });
  await chart.click({ position: { x: (await chart.boundingBox()).width * 0.82, y: 40 } });
  assert.equal(await frame(), 7);
  assert.deepEqual(await texts("figcaption b"), ["2", "no value"]);
  assert.deepEqual(await texts("#legend li"), ["Walker: alert(2)", "Walker: calm(1)", "Crier(1)", ""]);
  await page.getByRole("combobox", { name: "Colour by" }).selectOption("kind");
  assert.deepEqual(await texts("#legend li"), ["Walker(3)", "Crier(1)", ""]);
});

onPage("walk", "the stage zooms and pans", async () => {
  const before = await patch(GREEN);
  await press("-");
  assert((await patch(GREEN)).x > before.x + 20);
  await button("Show all").click();
  await page.mouse.move(400, 400);
  await page.mouse.down();
  await page.mouse.move(450, 400);
  await page.mouse.up();
  assert(Math.abs((await patch(GREEN)).x - before.x - 50) < 2);
});

onPage("walk", "a user's text stays text", async () => {
  await page.getByRole("searchbox").fill("walker[1]");
  assert.equal(
    (await texts("#inspector dd"))[3],
    String.raw`"</script><!-- <img src=x onerror=\"alert(1)\"> &lt; \\ \n\t é 😀"`,
  );
  assert.match(
    (await texts(".line"))[0],
    /<\/script><!-- <script>document.title = "broken"<\/script> 'single' "double" &amp;$/,
  );
  assert.equal(await page.title(), "model.abc");
  assert.equal(await page.locator("img").count(), 0);
});

onPage("walk", "it is light or dark, and fits a narrow window", async () => {
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.equal((await patch(GREEN)).count, 0);
  assert.equal(await paper(), "rgb(16, 20, 27)");
  await button("Switch between light and dark").click();
  assert.equal(await paper(), "rgb(255, 255, 255)");
  await page.setViewportSize({ width: 360, height: 640 });
  assert((await patch(GREEN)).count > 50);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

onPage("ring", "links are drawn as a network", async () => {
  assert((await patch([93, 104, 120])).count > 1000);
});

onPage("gaps", "a component with no place is counted, and can be found", async () => {
  assert.match(await text("#legend"), /1 with no place/);
  assert.equal((await patch(GREY)).count, 0);
  await press("]");
  assert.deepEqual(await texts("#inspector dd"), ["0", "absent"]);
});

onPage("lives", "a component that has left is not taken for a newcomer", async () => {
  await press("]", "ArrowRight");
  assert.match(await text("#inspector"), /not in the system/);
  await press("]");
  assert.equal(await text("#inspector h3"), "Cell[1]");
});

onPage("thinned", "a thinned run says so, and any of its messages can be chosen", async () => {
  assert.match(await text("#facts"), /thinned to a frame every 0.125 units of time/);
  await slider().fill("400");
  const last = page.locator("#steps li").last();
  await last.getByRole("button").press("Enter");
  assert.equal(await last.getAttribute("aria-current"), "true");
  assert((await text("#caption")).startsWith(await last.getByRole("button").textContent()));
});

onPage("cloud", "ten thousand components are all drawn", async () => {
  await press("End");
  assert.deepEqual(await texts("#legend li"), ["0(3,334)", "1(3,333)", "2(3,333)", ""]);
  assert.equal(await text("#steps-note"), "24 of 10,000 steps since the last frame");
  for (const colour of [BLUE, ORANGE, GREEN]) assert((await patch(colour)).count > 3333);
});

onPage("loop", "a counterexample names its property, and goes round its loop", async () => {
  assert.equal(await text("h1"), `<!--<script>"it's" &amp;.abc`);
  assert.match(await text("#verdict"), /arrives fails.*from step 3 on can repeat for ever/);
  assert(await page.locator("#loop").isVisible());
  await press("End");
  assert.match(await text(".failing"), /^property arrives/);
  await press("ArrowRight");
  assert.equal(await frame(), 3);
});

onPage("failing", "an error is shown at its line", async () => {
  assert.match(await text("#verdict"), /division by zero/);
  await press("End");
  assert.match(await text(".failing"), /^system Failing/);
});

onPage("unbuilt", "so is one that leaves nothing to draw", async () => {
  assert.match(await text("#verdict"), /division by zero/);
  await press(" ", "]", "End");
  assert.equal(await frame(), 0);
});
