// Shows the table of predicted and observed values for the clicked point.

function element(parent, tag, style, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.style.cssText = style;
  node.textContent = text;
  return node;
}

/** `rows` have a `key`, a `name`, a `read` and perhaps an `observed`. */
function showCard(plot, title, rows, note) {
  const card = element(
    plot.querySelector(".svg-container"),
    "div",
    `position: absolute; z-index: 1000; box-sizing: border-box; width: max-content;
     max-width: 90%; overflow: auto; padding: 5px 7px; text-align: left;
     border: 1px solid #999; border-radius: 4px; background: rgba(255, 255, 255, 0.94);
     color: #222; font: 11px/1.35 ${plot._fullLayout.font.family}`,
  );
  card.className = "biplot-card";
  card.setAttribute("role", "status");
  element(card, "div", "font-weight: bold; max-width: 22em; overflow-wrap: anywhere", title);
  const hasObserved = rows.some((row) => row.observed !== undefined);
  const columns = hasObserved ? 3 : 2;
  // Not a <table>, which a notebook's or a site's styles would reach.
  const table = element(
    card,
    "div",
    `display: grid; grid-template-columns: repeat(${columns}, auto)`,
  );
  table.setAttribute("role", "table");
  const addRow = (texts, role, style) => {
    const row = element(table, "div", `display: contents; ${style}`);
    row.setAttribute("role", "row");
    texts.slice(0, columns).forEach((text, column) => {
      const look = column ? "text-align: right; padding-left: 10px" : "";
      const cell = element(row, "div", `max-width: 14em; overflow-wrap: anywhere; ${look}`, text);
      cell.setAttribute("role", role);
    });
    return row;
  };
  if (rows.length) addRow(["", "Predicted", "Observed"], "columnheader", "color: #666");
  for (const row of rows)
    addRow([row.name, row.read, row.observed], "cell", "").dataset.key = row.key;
  if (note) element(card, "div", "color: #666; max-width: 18em", note);
  return card;
}

/** Put the card in the corner where it hides least: of the caption, the given pixels and the words. */
function placeCard(card, plot, pixels, words) {
  const { width, height, _size: area } = plot._fullLayout;
  card.style.maxHeight = `${Math.min(area.h - 8, 290)}px`;
  const [w, h] = [card.offsetWidth, card.offsetHeight];
  const lefts = [area.l + 4, area.l + area.w - w - 4, width - w - 2, 2];
  const tops = [area.t + area.h - h - 4, area.t + 4, height - h - 2];
  const corner = plot.querySelector(".svg-container").getBoundingClientRect();
  const covers = (selector, box) =>
    Array.from(plot.querySelectorAll(selector), (node) => node.getBoundingClientRect()).some(
      ({ left, top, right, bottom }) =>
        overlap([left - corner.x, top - corner.y, right - corner.x, bottom - corner.y], box),
    );
  const cost = (box) =>
    4 * pixels.filter((pixel) => holds(inset(box, -10), pixel)).length +
    words.filter((word) => overlap(word, box)).length +
    6 * covers(".legend", box) +
    1000 * covers(".annotation", box);
  const [best] = tops
    .flatMap((top) => lefts.map((left) => [Math.max(left, 0), top, Math.max(left, 0) + w, top + h]))
    .sort((a, b) => cost(a) - cost(b));
  Object.assign(card.style, { left: `${best[0]}px`, top: `${best[1]}px` });
}
