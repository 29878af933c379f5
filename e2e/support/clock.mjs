// Preloaded into the app under test, so that a test can move its clock rather than wait.
const RealDate = Date;
const realElapsed = performance.now.bind(performance);
let offset = 0;

const now = () => RealDate.now() + offset;
globalThis.Date = new Proxy(RealDate, {
  construct: (target, args, subclass) => Reflect.construct(target, args.length ? args : [now()], subclass),
  get: (target, name) => (name === "now" ? now : target[name]),
});
performance.now = () => realElapsed() + offset;

process.on("message", ({ advance }) => {
  offset = advance === undefined ? 0 : offset + advance;
  // lru-cache remembers the time for a millisecond.
  setTimeout(() => process.send("moved"), 5);
});
