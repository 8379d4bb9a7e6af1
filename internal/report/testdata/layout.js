// Lists what is wrong with the layout of the open page.
(async () => {
  const faults = [];
  for (const details of document.querySelectorAll("details")) {
    details.open = true;
  }
  // A path is parsed, and its errors logged, only when it is painted.
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));

  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) {
    const culprit = [...document.querySelectorAll("main *")].find((e) => e.getBoundingClientRect().right > root.clientWidth);
    faults.push(`overflow: the page is ${root.scrollWidth} pixels wide, from ${culprit?.outerHTML.slice(0, 100)}`);
  }
  // Only a word that is nearly as wide as a phone may be split.
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node = texts.nextNode(); node; node = texts.nextNode()) {
    for (const word of (node.textContent ?? "").matchAll(/(?<!\S)[\w:.()]{2,28}(?!\S)/g)) {
      const range = new Range();
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) {
        faults.push(`split: the word ${word[0]}`);
      }
    }
  }
  for (const chart of document.querySelectorAll("svg.chart")) {
    const labels = [...chart.querySelectorAll("text")].map((e) => ({ text: e.textContent, box: e.getBoundingClientRect() }));
    labels.forEach(({ text, box }, i) => {
      if (box.left < 0 || box.right > root.clientWidth) {
        faults.push(`overflow: the label ${text} leaves the page`);
      }
      if (box.height < 11) {
        faults.push(`small: the label ${text} is ${box.height} pixels high`);
      }
      for (const other of labels.slice(0, i)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        if (across > 1 && down > 2) {
          faults.push(`overlap: the labels ${text} and ${other.text}`);
        }
      }
    });
  }
  return faults;
})();
