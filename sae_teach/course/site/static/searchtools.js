// Takes the place of Sphinx's file of this name. The first lesson to define a term, in bold, leads.
(() => {
  const WEIGHTS = { notebooks: 1, docs: 0.5, reference: 0.5 };
  const folded = (text) => [...text].map((c) => (c.length > 1 ? "  " : c.normalize("NFD")[0].toLowerCase()[0])).join("");
  const BETWEEN = "[^\\p{L}\\p{N}]";

  // A word matches at the start of a word, with or without a final s.
  function patterns(query) {
    const words = (folded(query).match(/[\p{L}\p{N}]+/gu) ?? []).map((w) => (w.length > 3 ? w.replace(/s$/, "") : w));
    const pattern = (text) => new RegExp(`(?<![\\p{L}\\p{N}])${text}`, "gu");
    const phrase = words.join(`s?${BETWEEN}+`);
    return { words: words.map(pattern), phrase: pattern(phrase), ending: new RegExp(`^(\\S+ )?${phrase}s?$`, "u") };
  }

  function score(section, { words, phrase, ending }, query) {
    const count = (text, pattern = phrase) => (folded(text).match(pattern) ?? []).length;
    const all = `${section.title} ${section.heading} ${section.text} ${section.code}`;
    if (!words.length || !words.every((word) => count(all, word))) return 0;
    if (query.includes("_") && section.heading === query) return 200; // a function's own entry
    const defines = section.terms.some((term) => ending.test(folded(term)));
    const mentions = 1 + 2 * Math.min(count(section.text), 6) + 15 * Boolean(count(section.heading));
    const points = (defines ? 40 : mentions) + 50 * Boolean(count(section.title));
    return points * (WEIGHTS[section.page.split("/")[0]] ?? 0.3);
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function excerpt({ text }, { words, phrase }) {
    const found = [phrase, ...words].map((p) => [...folded(text).matchAll(p)][0]).find(Boolean);
    const [at, length] = found ? [found.index, found[0].length] : [0, 0];
    const sentence = text.lastIndexOf(". ", at) + 2;
    const from = at < 100 ? 0 : at - sentence < 100 ? sentence : text.lastIndexOf(" ", at - 80) + 1;
    const to = (text + " ").indexOf(" ", Math.min(at + 180, text.length));
    return element("p", text.slice(from, at), element("mark", text.substr(at, length)),
      text.slice(at + length, to), to < text.length ? " …" : "");
  }

  window.saeSearch = (sections) => {
    const query = (new URLSearchParams(location.search).get("q") ?? "").trim();
    const wanted = patterns(query);
    const best = new Map();
    for (const section of sections) {
      const points = score(section, wanted, query);
      if (points && points >= (best.get(section.page)?.points ?? 0)) best.set(section.page, { section, points });
    }
    const items = [...best.values()].sort((a, b) => b.points - a.points).map(({ section }) => {
      const link = element("a", [...new Set([section.title, section.heading])].join(" › "));
      link.href = `${section.page.split("/").map(encodeURIComponent).join("/")}#${section.anchor}`;
      return element("li", link, excerpt(section, wanted));
    });
    const said = query ? saeWords.found.replace("{count}", items.length).replace("{query}", () => query) : saeWords.type;
    const list = element("ul", ...items);
    list.className = "search";
    document.querySelector("input[name=q]").value = query;
    document.getElementById("search-results").append(element("h1", saeWords.search), element("p", said), list);
  };
})();
