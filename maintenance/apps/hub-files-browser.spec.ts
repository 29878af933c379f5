// What a browser does with the files of a hubFiles route.
import { button, passHub, signIn, submit } from "../../e2e/support/steps";
import { downloads, REPO, test } from "./hub-files-app";
import { expect } from "./options-app";

/** Half an hour of silence, which a media element seeks in as it does in a video. */
function longRecording() {
  const wav = Buffer.alloc(44 + 44_100 * 1800, 128);
  wav.write("RIFF____WAVEfmt \x10\0\0\0\x01\0\x01\0________\x01\0\x08\0data", "latin1");
  for (const [at, value] of [
    [4, wav.length - 8],
    [24, 44_100],
    [28, 44_100],
    [40, wav.length - 44],
  ])
    wav.writeUInt32LE(value, at);
  return wav;
}

test("in a browser, media seeks and an SVG shows, but no file runs script", async ({
  page,
  start,
  hub,
  repo,
}) => {
  const script = 'localStorage.ran = "yes"';
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><script>${script}</script></svg>`;
  const xhtml = `<html xmlns="http://www.w3.org/1999/xhtml"><script>${script}</script></html>`;
  const files = {
    "a.html": `<script>${script}</script>`,
    "a.svg": svg,
    "a.xhtml": xhtml,
    "a.xml": xhtml,
    "a.js": script,
    a: xhtml,
  };
  for (const [name, content] of Object.entries({ ...files, "long.wav": longRecording() }))
    repo.files.set(name, Buffer.from(content));
  const app = await start();
  await signIn(page, `${app.url}/clips`);
  await submit(page, button(page, "Grant access"));
  await passHub(page, "admin", ["Example Labs"]);
  const folder = `${app.url}/api/hub/${REPO}/resolve/main/`;

  const seen = await page.evaluate(async (folder) => {
    const until = (element, event) =>
      new Promise((resolve) =>
        [event, "error"].map((name) => element.addEventListener(name, () => resolve(name))),
      );
    const add = (tag, name) =>
      document.body.appendChild(Object.assign(document.createElement(tag), { src: folder + name }));
    const video = add("video", "long.wav");
    await until(video, "loadedmetadata");
    video.currentTime = 1700;
    await until(video, "seeked");
    const image = add("img", "a.svg");
    await image.decode();
    return [video.currentTime, image.naturalWidth, await until(add("script", "a.js"), "load")];
  }, folder);
  expect(seen).toEqual([1700, 7, "error"]);
  expect(downloads(hub).some(({ headers }) => /^bytes=7\d{7}-/.test(headers.range))).toBe(true);

  const shown = {};
  for (const name of Object.keys(files)) {
    shown[name] = await page.goto(folder + name).then(
      (response) => response.headers()["content-type"],
      ({ message }) => message.match(/Download is starting/)[0],
    );
  }
  expect(shown).toMatchObject({
    "a.html": "text/plain; charset=utf-8",
    "a.svg": "Download is starting",
    "a.xhtml": "Download is starting",
  });
  await page.goto(app.url);
  expect(await page.evaluate(() => localStorage.ran)).toBeUndefined();
});
