// Swap an explorer's picture and readout as its controls move. Both were made with the site.
(() => {
  const waiting = new Map();
  window.saeReadouts = (name, lines) => waiting.get(name).resolve(lines);

  function readoutsOf({ name, folder }) {
    if (!waiting.has(name)) {
      const entry = {};
      entry.lines = new Promise((resolve, reject) => {
        entry.resolve = resolve;
        const script = document.createElement("script");
        script.src = `${folder}readouts.js`;
        script.onerror = () => (waiting.delete(name), reject(new Error(script.src)));
        document.head.append(script);
      });
      waiting.set(name, entry);
    }
    return waiting.get(name).lines;
  }

  const size = (c) => (c.type === "checkbox" ? 2 : c.type === "range" ? +c.max + 1 : c.length);
  const place = (c) => (c.type === "checkbox" ? +c.checked : c.type === "range" ? +c.value : c.selectedIndex);

  function start(form) {
    const controls = [...form.querySelectorAll("input, select")];
    const picture = form.querySelector("img");
    const readout = form.querySelector(".readout");
    const frames = new Map();
    let asked = 0;
    let shown = 0;

    const number = (moved, by) =>
      controls.reduce((sum, c) => sum * size(c) + place(c) + (c === moved ? by : 0), 0);

    function frame(n) {
      if (!frames.has(n)) {
        const image = new Image();
        const loaded = new Promise((resolve, reject) => {
          image.onload = () => resolve(image);
          image.onerror = () => (frames.delete(n), reject(new Error(image.src)));
        });
        image.src = `${form.dataset.folder}${n}.webp`;
        frames.set(n, loaded);
      }
      return frames.get(n);
    }

    // The old picture stays until the new one has arrived, so nothing flickers.
    async function show({ target }) {
      if (target.type === "range") {
        const value = JSON.parse(target.dataset.values)[place(target)];
        target.setAttribute("aria-valuetext", value);
        target.nextElementSibling.textContent = value;
      }
      const [n, turn] = [number(), ++asked];
      const wanted = Promise.all([frame(n), readoutsOf(form.dataset)]);
      for (const by of [-1, 1]) {
        const next = place(target) + by;
        if (next >= 0 && next < size(target)) frame(number(target, by)).catch(() => {});
      }
      try {
        const [image, lines] = await wanted;
        if (turn < shown) return;
        shown = turn;
        picture.src = image.src;
        readout.textContent = lines[n];
      } catch {
        if (turn === asked) readout.textContent = saeWords.unloaded;
      }
    }

    picture.decoding = "sync";
    form.addEventListener("input", show);
    form.addEventListener("submit", (event) => event.preventDefault());
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll("form.explorer").forEach(start));
})();
