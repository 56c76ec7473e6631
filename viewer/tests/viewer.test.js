import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { writeBlocks, writeGrid } from "./blocks.js";
import {
  Tab,
  asPage,
  convert,
  examplePage,
  launch,
  root,
  sample,
  scratch,
  serve,
} from "./support.js";

const browser = await launch();
after(() => browser.close());

const HOSTILE = "</script><img src=x onerror=alert(1)>";

/** A red block of 3 × 4 × 12 m, and a green cube that is mirrored to lie from x = 5 to 7. */
function pair(cubeName = "cube", file = "pair.gltf") {
  const blocks = [
    { size: [3, 4, 12], color: [1, 0, 0] },
    { size: [2, 2, 2], color: [0, 1, 0] },
  ];
  return writeBlocks(file, blocks, [
    { name: "pair", children: [1, 2] },
    { name: "block", mesh: 0, extras: { material: "Stahl" } },
    {
      name: cubeName,
      mesh: 1,
      translation: [7, 0, 0],
      scale: [-1, 1, 1],
      extras: { [cubeName]: cubeName },
    },
  ]);
}

async function inTab(url, use, options) {
  const tab = await Tab.open(browser, url, options);
  try {
    await use(tab, tab.page);
  } finally {
    await tab.close();
  }
}

const FIVE_FORMATS = {
  JT: () => sample("assembly.jt"),
  PRC: () => convert(sample("bearing.x_t"), "prc"),
  MMPLD: () => sample("drop.mmpld"),
  MME: () => sample("diamond.mme"),
  MEM: () => sample("device.mem"),
};
for (const [format, file] of Object.entries(FIVE_FORMATS)) {
  test(`${format} is drawn`, () =>
    inTab(asPage(file()), async (tab, page) => {
      const { covered } = await tab.look();
      assert.ok(covered > 0.05 && covered < 0.7, `${covered} of the canvas is covered`);
      assert.match(await page.locator(".top .badge").first().textContent(), RegExp(`^${format}`));
    }));
}

test("the tree and the picture select, search, hide and isolate together", () =>
  inTab(asPage(pair()), async (tab, page) => {
    await tab.clickAt([6, 2, 1]);
    assert.equal(await tab.row("cube").getAttribute("aria-selected"), "true");
    assert.equal(await tab.property("Volume"), "8 m³");

    await tab.row("block").getByText("block").click();
    assert.equal(await tab.property("Size"), "3 × 4 × 12 m");
    assert.equal(await tab.property("Area"), "192 m²");
    assert.equal(await tab.property("material"), "Stahl");
    const [red, , blue] = (await tab.look([1, 4, 6])).color;
    assert.ok(blue > red, "the selection is blue");

    await tab.row("cube").getByRole("button", { name: "Hide" }).click();
    assert.equal((await tab.look([6, 2, 1])).color[3], 0);
    await tab.button("Show all").click();
    assert.equal((await tab.look([6, 2, 1])).color[3], 255);
    await tab.button(/^Isolate/).click();
    assert.deepEqual(await page.locator(".row.off").allTextContents(), ["cube"]);

    await page.getByRole("searchbox").fill("stahl");
    assert.deepEqual(await page.getByRole("treeitem").allTextContents(), ["pair", "block"]);
  }));

test("a measurement snaps to corners, and an explosion does not change it", () =>
  inTab(asPage(pair()), async (tab, page) => {
    await tab.button(/^Measure/).click();
    await tab.clickAt([0, 0, 12], [-4, 3]);
    await tab.clickAt([3, 4, 0], [-3, 4]);
    assert.equal(await page.locator(".figure output").textContent(), "13 m");

    const before = await tab.look();
    await tab.button(/^Explode/).click();
    assert.notEqual((await tab.look()).hash, before.hash);
    assert.equal(await page.locator(".figure output").textContent(), "13 m");
  }));

test("a section removes one side, and caps solids, mirrored ones too", () =>
  inTab(asPage(pair()), async (tab, page) => {
    await page.keyboard.press("o");
    await page.keyboard.press("5");
    await tab.button(/^Section/).click();
    await page.getByLabel("Position along Y").fill("0.25");
    await tab.button(/^Measure/).click();
    await tab.clickAt([1.5, 1, 6]);
    await tab.clickAt([6, 1, 1]);
    assert.equal(await page.locator("dt:text-is('ΔY') + dd").textContent(), "0 m");

    await tab.button(/^First view/).click();
    assert.equal((await tab.look([1, 4, 1])).color[3], 0);
    // A cap is a paler, flat colour, which no lit face of pure red or green has.
    for (const [point, own] of [
      [[1.5, 1, 6], 0],
      [[6, 1, 1], 1],
    ]) {
      const { color } = await tab.look(point);
      assert.ok(color[own] > 160 && color[2] >= 15 && color[2] <= 23, `${color} is no cap`);
    }
  }));

test("a saved view sets the camera, the section and the annotations", () =>
  inTab(examplePage("annotated_block"), async (tab, page) => {
    const [flag, cutAway] = [
      [1035, 0, 25],
      [1035, 10, 5],
    ];
    assert.equal(await tab.property("Size"), "40 × 20 × 10 mm");
    assert.equal((await tab.look(cutAway)).color[3], 255);
    await tab.clickAt([1020, 0, -8]);
    assert.equal(await tab.property("Tolerance"), "+0.1 / -0.1");
    assert.deepEqual(await page.locator(".row.off").allTextContents(), [HOSTILE]);

    await page.getByRole("tab", { name: "Views" }).click();
    await tab.button("Cut from the front").click();
    const { x, y, width, height } = await page.getByRole("img").boundingBox();
    const seen = await tab.pixelOf([1030, 7, 25]);
    const wanted = [x + width / 2 + (10 * height) / 80, y + height / 2 - (20 * height) / 80];
    assert.ok(Math.hypot(seen[0] - wanted[0], seen[1] - wanted[1]) < 0.01, `${seen} for ${wanted}`);
    assert.equal((await tab.look(cutAway)).color[3], 0);
    assert.deepEqual((await tab.look(flag)).color, [255, 0, 0, 255]);
    // Seen from above, the flag has turned and is still there.
    await page.keyboard.press("5");
    await page.keyboard.press("-");
    assert.deepEqual((await tab.look(flag)).color, [255, 0, 0, 255]);
    await tab.clickAt(flag);
    assert.equal(await tab.property("Text"), HOSTILE);
    await tab.button(/^Annotations/).click();
    assert.equal((await tab.look(flag)).color[3], 0);

    await tab.button(HOSTILE).click();
    assert.equal((await tab.look(cutAway)).color[3], 255);
    await tab.button("1 warning").click();
    assert.ok((await page.getByRole("dialog").textContent()).includes(HOSTILE));
    assert.equal(await page.locator("img").count(), 0);
  }));

test("mouse, keys and buttons move the camera, and a picture is saved", () =>
  inTab(asPage(pair()), async (tab, page) => {
    const drag = async (button) => {
      await page.mouse.move(600, 300);
      await page.mouse.down({ button });
      await page.mouse.move(660, 320);
      await page.mouse.up({ button });
    };
    const first = await tab.pixelOf([3, 4, 12]);
    const seen = new Set([String(first)]);
    const moves = [
      () => drag("left"),
      () => drag("right"),
      ...["ArrowLeft", "Shift+ArrowUp", "+", "1", "o"].map((key) => () => page.keyboard.press(key)),
    ];
    for (const move of moves) {
      await move();
      seen.add(String(await tab.pixelOf([3, 4, 12])));
    }
    assert.equal(seen.size, moves.length + 1);
    await page.keyboard.press("o");
    await page.keyboard.press("Enter");
    assert.deepEqual(await tab.pixelOf([3, 4, 12]), first);

    const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("p")]);
    assert.equal(download.suggestedFilename(), "pair.png");
    assert.equal(readFileSync(await download.path(), "latin1").slice(1, 4), "PNG");
  }));

test("on a phone, a pinch zooms and a tap selects", () =>
  inTab(
    asPage(pair()),
    async (tab, page) => {
      await page.touchscreen.tap(...(await tab.pixelOf([6, 2, 1])));
      await tab.button(/^Tree/).tap();
      assert.equal(await tab.property("Volume"), "8 m³");

      const before = await tab.look();
      const input = await page.context().newCDPSession(page);
      for (const [type, gap] of [["touchStart", 100], ["touchMove", 50], ["touchEnd"]]) {
        const touchPoints = gap ? [-gap, gap].map((x) => ({ x: 195 + x, y: 250 })) : [];
        await input.send("Input.dispatchTouchEvent", { type, touchPoints });
      }
      assert.ok((await tab.look()).covered < 0.5 * before.covered);
    },
    { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true },
  ));

test("a served trajectory fetches only the frames that are shown", async (context) => {
  const { url, stop } = await serve(sample("drop.mmpld"));
  context.after(stop);
  await inTab(url, async (tab, page) => {
    const first = await tab.look();
    await page.getByLabel("Frame").fill("6");
    await page.getByText("t = 1.5").waitFor();
    assert.notEqual((await tab.look()).hash, first.hash);
    assert.deepEqual(
      tab.requests.map((all) => all.slice(url.length)),
      ["", "head", "frames/0", "frames/6"],
    );
    assert.equal(await page.getByLabel("Highest value").getAttribute("placeholder"), "4");
  });
});

test("a file holds the chosen frames, and plays them", () =>
  inTab(
    asPage(sample("drop.mmpld"), "--frames", "1::3"),
    async (tab, page) => {
      assert.equal(await page.getByLabel("Frame").getAttribute("max"), "2");
      await page.keyboard.press(".");
      await page.locator(".timeline", { hasText: "frame 4" }).waitFor();
      await tab.button(/^Play/).click();
      await page.waitForFunction(() =>
        document.querySelector(".timeline").textContent.includes("frame 1"),
      );
    },
    { isBlind: true },
  ));

test("a device has layer switches, and its stretched height does not change its measures", () =>
  inTab(asPage(sample("device.mem")), async (tab, page) => {
    const [before, size] = [await tab.look(), await tab.property("Size")];
    await page.locator(".list [type=checkbox]").first().uncheck();
    const switched = await tab.look();
    await page.getByLabel("Height").fill("7");
    assert.equal(new Set([before, switched, await tab.look()].map(({ hash }) => hash)).size, 3);
    await page.getByRole("tab", { name: "Tree" }).click();
    await page.locator(".row.off", { hasText: "MMPOLY3" }).waitFor();
    assert.equal(await tab.property("Size"), size);
  }));

test("warnings are shown", () =>
  inTab(asPage(sample("diamond.mme")), async (tab, page) => {
    await page.locator("button.badge").click();
    assert.match(await page.getByRole("dialog").textContent(), /polished diamond is not shown/);
  }));

test("a hostile name stays text", () => {
  const title = "<img src=x onerror=alert(1)>&amp;{{packs}}.gltf";
  return inTab(asPage(pair(HOSTILE, title)), async (tab, page) => {
    await tab.row(HOSTILE).getByText(HOSTILE).click();
    assert.equal(await page.locator(".properties h2").textContent(), HOSTILE);
    assert.equal(await tab.property(HOSTILE), HOSTILE);
    assert.equal(await page.title(), title);
    assert.equal(await page.locator("h1").textContent(), title);
    assert.equal(await page.locator("img").count(), 0);
  });
});

test("draw calls follow unique meshes, and rows follow the window", () =>
  inTab(
    asPage(writeGrid("grid.gltf", 2000, 5)),
    async (tab, page) => {
      assert.equal((await tab.look()).calls, 2 * 5);
      await page.getByRole("searchbox").fill("block");
      assert.ok((await page.getByRole("treeitem").count()) < 25);
      await page.getByRole("tree").evaluate((tree) => (tree.scrollTop = tree.scrollHeight));
      await tab.row("block 1999").waitFor();
    },
    { isBlind: true },
  ));

test("a damaged page says so", async () => {
  const html = readFileSync(convert(pair(), "html"), "utf8");
  const damaged = join(scratch, "damaged.html");
  writeFileSync(damaged, html.replace(/(data-pack="frames\/0">.{40}).{40}/, "$1"));
  const { page } = await Tab.open(browser, pathToFileURL(damaged).href);
  assert.equal(await page.locator("h1").textContent(), "The model cannot be shown");
  await page.close();
});

test("the viewer adds under 1 MB", () => {
  assert.ok(statSync(join(root, "crates/viewer/assets/page.html")).size < 1e6);
});

test("the page works in the sandboxed frame that a notebook gives it", async () => {
  const text = readFileSync(convert(pair(), "html"), "utf8");
  const quoted = text.replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  const path = join(scratch, "notebook.html");
  const frame = 'sandbox="allow-scripts allow-downloads" width="900" height="560"';
  writeFileSync(path, `<meta charset="utf-8"><iframe ${frame} srcdoc="${quoted}"></iframe>`);
  await inTab(pathToFileURL(path).href, async ({ page }) => {
    await page.frameLocator("iframe").getByText("cube", { exact: true }).waitFor();
  });
});
