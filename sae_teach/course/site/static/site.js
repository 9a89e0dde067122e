// What the pages need beyond their theme: larger figures, signs of scrolling, menus, downloads.
(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const element = (tag, className, textContent = "") =>
    Object.assign(document.createElement(tag), { className, textContent });

  // A figure grows where it stands, so that an explorer's controls stay within reach.
  function makeEnlargeable(picture) {
    const [box, button] = [element("div", "picture"), element("button", "enlarge", saeWords.enlarge)];
    button.type = "button";
    picture.replaceWith(box, button);
    box.append(picture);
    function toggle(share) {
      const width = Math.max(picture.naturalWidth || picture.getAttribute("width"), 1.5 * picture.width);
      const large = box.classList.toggle("large");
      picture.style.width = large ? `${width}px` : "";
      button.textContent = large ? saeWords.smaller : saeWords.enlarge;
      box.scrollLeft = share * box.scrollWidth - box.clientWidth / 2;
      markScrolling();
    }
    picture.addEventListener("click", (event) => toggle(event.offsetX / picture.width));
    button.addEventListener("click", () => toggle(0));
  }

  // Whatever scrolls sideways is within reach of the keyboard. A table also says that it scrolls.
  const signs = new Map();
  function markScrolling() {
    for (const box of all("article :is(pre, .table-wrapper, .math-wrapper, :not(.math) > .formulas, .output, .highlight, .picture)")) {
      const scrolls = box.scrollWidth > box.clientWidth + 1;
      if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
      else box.removeAttribute("tabindex");
      if (scrolls && !signs.has(box) && box.matches(".table-wrapper, .math-wrapper, .output:has(table), .output pre")) {
        signs.set(box, element("div", "scrolls", `${saeWords.scroll} →`));
        box.before(signs.get(box));
      }
      if (signs.has(box)) signs.get(box).hidden = !scrolls;
    }
  }

  // A path that is longer than a line breaks after a slash, and not within a name.
  function allowBreaks(code) {
    const parts = code.textContent.split(/(?<=\/)/);
    if (parts.length > 1) code.replaceChildren(...parts.flatMap((part) => [part, element("wbr", "")]));
  }

  // The theme opens a menu by a hidden checkbox, which the keyboard cannot reach.
  function makeMenu(box, menu, name) {
    box.ariaLabel = name;
    const buttons = all(`label[for=${box.id}]:not(.overlay)`);
    const announce = () => buttons.forEach((each) => each.setAttribute("aria-expanded", box.checked));
    const outside = ({ relatedTarget }) => relatedTarget && !menu.contains(relatedTarget);
    function set(open) {
      box.checked = open;
      announce();
    }
    for (const button of buttons) {
      Object.assign(button, { tabIndex: 0, role: "button", ariaLabel: box.ariaLabel });
      button.addEventListener("keydown", (event) => {
        if (!["Enter", " "].includes(event.key)) return;
        event.preventDefault();
        set(!box.checked);
        if (box.checked) menu.querySelector(".toc-tree ul ul a, .sidebar-brand")?.focus();
      });
    }
    box.addEventListener("change", announce);
    menu.addEventListener("focusout", (event) => outside(event) && set(false));
    document.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !box.checked) return;
      set(false);
      buttons.find((button) => button.offsetParent)?.focus();
    });
    announce();
  }

  // From a disk, a browser would show the notebook as text. A script may hand it over instead.
  function downloadFromDisk(event) {
    const { href, download } = event.currentTarget;
    event.preventDefault();
    window.saeDownload = (text) => {
      const address = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
      Object.assign(element("a", ""), { href: address, download }).click();
    };
    document.head.append(Object.assign(element("script", ""), { src: `${href}.js` }));
  }

  document.addEventListener("DOMContentLoaded", () => {
    all("article img").filter((each) => !each.closest("a")).forEach(makeEnlargeable);
    all("article code .pre").forEach(allowBreaks);
    makeMenu(document.getElementById("__navigation"), document.querySelector(".sidebar-drawer"), saeWords.menu);
    makeMenu(document.getElementById("__toc"), document.querySelector(".toc-drawer"), saeWords.contents);
    all(".theme-toggle").forEach((button) => (button.ariaLabel = saeWords.colours));
    if (location.protocol === "file:") all(".formats a[download]").forEach((a) => a.addEventListener("click", downloadFromDisk));
  });
  window.addEventListener("load", markScrolling);
  window.addEventListener("resize", markScrolling);
  document.addEventListener("toggle", markScrolling, true);
})();
