Reveal.initialize({
  width: 1280, height: 720, margin: 0.01, center: false, hash: true, transition: "none",
  controls: false, slideNumber: true, pdfMaxPagesPerSlide: 1,
  scrollActivationWidth: null, plugins: [RevealNotes],
});

// After a click on a control, the keys turn the slide. A control that was reached with Tab keeps
// the arrow keys, and a presenter's clicker still turns the slide.
(() => {
  const CLICKER = ["PageDown", "PageUp"];
  const OTHERS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", " "];
  let clicked = false;
  document.addEventListener("pointerdown", () => (clicked = true), true);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Tab") clicked = false;
    else if (event.target.closest(".explorer") && (clicked || CLICKER.includes(event.key))) {
      if ([...CLICKER, ...OTHERS].includes(event.key)) event.preventDefault();
      event.target.blur();
    }
  }, true);
})();

// The notes window holds two more copies of the deck, in frames. All three keep their controls
// alike. They use messages, since pages that are opened from a disk cannot reach into each other.
(() => {
  const controls = [...document.querySelectorAll(".explorer :is(input, select)")];
  const property = (c) => (c.type === "checkbox" ? "checked" : c.type === "range" ? "value" : "selectedIndex");
  const classroom = window.parent === window ? null : window.parent.opener;
  const copies = new Set(classroom ? [classroom] : []);
  const send = (copy, places) => copy.postMessage(JSON.stringify({ namespace: "sae-teach", places }), "*");
  const places = () => controls.map((c) => c[property(c)]);

  document.addEventListener("input", (event) => {
    if (!event.detail?.copied) copies.forEach((copy) => send(copy, places()));
  });
  window.addEventListener("message", ({ source, data }) => {
    const isOurs = source && (source === classroom || source.parent?.opener === window);
    if (!isOurs || !String(data).startsWith('{"namespace":"sae-teach"')) return;
    const wanted = JSON.parse(data).places;
    copies.add(source);
    if (!wanted) return send(source, places());
    controls.forEach((control, i) => {
      if (control[property(control)] === wanted[i]) return;
      control[property(control)] = wanted[i];
      control.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: { copied: true } }));
    });
    if (!classroom) copies.forEach((copy) => copy !== source && send(copy, wanted));
  });
  // Not sooner, since until then no picture follows its controls.
  if (classroom) document.addEventListener("DOMContentLoaded", () => send(classroom, null));
})();
