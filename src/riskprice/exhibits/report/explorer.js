"use strict";
// Text from data reaches the page only through textContent, so it is never read as markup.
(() => {
  const { listed, sectors, columns, posteriorBand } = JSON.parse(document.getElementById("firm-data").textContent);
  const firms = listed.map(([id, name, sector, kept, verdict, remarks, rows]) => ({ id, name, sector, kept, verdict, remarks, rows }));
  const search = document.getElementById("firm-search");
  const matches = document.getElementById("firm-matches");
  const card = document.getElementById("firm-card");
  const LISTED = 8;

  function add(parent, tag, text = "", attributes = {}) {
    const drawn = parent instanceof SVGElement;
    const node = drawn ? document.createElementNS(parent.namespaceURI, tag) : document.createElement(tag);
    node.textContent = text;
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return parent.appendChild(node);
  }

  const fixed = (digits) => (value) => (value == null ? "–" : value.toFixed(digits).replace("-", "−"));
  const amount = (value) => value.toLocaleString("en-US", { maximumFractionDigits: value < 100 ? 2 : 0 });
  const title = (firm) => (firm.name && firm.name !== firm.id ? `${firm.name} (${firm.id})` : firm.id);

  function yearsOf(firm) {
    const rows = [];
    const [first, end] = firm.rows || [0, 0];
    for (let i = first; i < end; i++) {
      const row = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]]));
      rows.push({ ...row, sector: sectors[firm.sector]?.[row.year] ?? null });
    }
    return rows;
  }

  function drawChart(firm, rows) {
    const values = rows.flatMap((r) => [r.mbar, r.sector, r.mbar_low, r.mbar_high]).filter((v) => v != null);
    const banded = rows.some((r) => r.mbar_low != null);
    const key = add(card, "p", "", { class: "key" });
    const band = posteriorBand ? "its band if the model holds" : "the estimator’s band, which leaves its bias in place";
    add(key, "span", banded ? `The firm’s m̄, with ${band}` : "The firm’s m̄", { class: "firm" });
    add(key, "span", `Index of its sector, ${firm.sector}`, { class: "sector" });

    const svg = card.appendChild(document.getElementById("chart").content.firstElementChild.cloneNode());
    const [width, height, left] = [Math.max(card.clientWidth, 280), 240, 44];
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const rough = (Math.max(...values, 0) - Math.min(...values, 0)) / 5 || 1;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const [low, high] = [Math.floor(Math.min(...values, 0) / step), Math.ceil(Math.max(...values, step) / step)];
    const [first, last] = [rows[0].year, rows.at(-1).year];
    const x = (year) => left + ((year - first) / (last - first)) * (width - left - 20);
    const y = (value) => 10 + ((high - value / step) / (high - low)) * (height - 36);

    for (let tick = low; tick <= high; tick++) {
      const level = y(tick * step);
      add(svg, "line", "", { x1: left, x2: width - 20, y1: level, y2: level });
      const label = fixed(Math.max(0, -Math.floor(Math.log10(step))))(tick * step);
      add(svg, "text", label, { x: left - 6, y: level + 4, "text-anchor": "end" });
    }
    const every = [1, 2, 5, 10, 20, 50].find((years) => x(first + years) - left > 44) ?? 100;
    for (const { year } of rows.filter((r) => r.year % every === 0)) {
      add(svg, "text", year, { x: x(year), y: height - 6, "text-anchor": "middle" });
    }
    const points = (name) => rows.filter((r) => r[name] != null).map((r) => `${x(r.year)},${y(r[name])}`);
    if (banded) {
      add(svg, "polygon", "", { points: [...points("mbar_low"), ...points("mbar_high").reverse()].join(" ") });
    }
    for (const [name, kind] of [["sector", "sector"], ["mbar", "firm"]]) {
      // A year without a value breaks the line.
      const steps = rows.map((r, i) =>
        r[name] == null ? "" : `${rows[i - 1]?.[name] == null ? "M" : "L"}${x(r.year)},${y(r[name])}h0`);
      add(svg, "path", "", { class: kind, d: steps.join("") });
    }
  }

  function drawTable(firm, rows) {
    const shown = [
      ["Year", "year", String],
      ...(firm.kept ? [["m̄", "mbar", fixed(3)], ["Sector", "sector", fixed(3)]] : []),
      ["Cash flow, δ", "state_variable", amount],
      ["Fixed costs", "fixed_costs", amount],
      ["Coupon", "coupon_rate", (value) => `${fixed(2)(100 * value)}%`],
      ["Liabilities", "liabilities", amount],
      ["Cash", "cash", amount],
      ["Market cap", "market_cap", amount],
    ];
    const table = add(add(card, "div", "", { class: "scroll" }), "table");
    const head = add(add(table, "thead"), "tr");
    for (const [heading] of shown) add(head, "th", heading, { class: "n" });
    const body = add(table, "tbody");
    for (const row of rows) {
      const line = add(body, "tr");
      for (const [, name, format] of shown) add(line, "td", format(row[name]), { class: "n" });
    }
  }

  function show(firm) {
    card.replaceChildren();
    if (!firm) return add(card, "p", "No firm matches.");
    const rows = yearsOf(firm);
    add(card, "h3", title(firm));
    add(card, "p", firm.sector ? `${firm.sector}. ${firm.verdict}` : firm.verdict);
    const unsolved = rows.filter((r) => r.status).map((r) => `No m̄ for ${r.year}: ${r.status}.`);
    const when = (text, test) => (rows.some(test) ? [`${text}: ${rows.filter(test).map((r) => r.year).join(", ")}.`] : []);
    const marks = [
      ...when("Fixed charges are over twice δ, so the credit figures are doubtful", (r) => r.costs_doubtful),
      ...when("Not a member, and so left out of the aggregates", (r) => r.member === false),
    ];
    for (const remark of [...firm.remarks, ...unsolved, ...marks]) add(card, "p", remark, { class: "note" });
    if (!firm.rows) add(card, "p", "This firm’s years are left out, to keep the report small. They are in panel.csv and firm_years.csv.", { class: "note" });
    if (rows.some((r) => r.mbar != null)) drawChart(firm, rows);
    if (rows.length) drawTable(firm, rows);
  }

  function update() {
    const query = search.value.trim().toLowerCase();
    const rank = (firm) => {
      const id = firm.id.toLowerCase();
      return query ? [id === query, id.startsWith(query), true].indexOf(true) : Number(!firm.kept);
    };
    const found = firms.filter((f) => title(f).toLowerCase().includes(query)).sort((a, b) => rank(a) - rank(b));
    matches.replaceChildren();
    for (const firm of found.slice(0, LISTED)) {
      add(matches, "button", title(firm), { type: "button" }).addEventListener("click", () => show(firm));
    }
    if (found.length > LISTED) add(matches, "span", `and ${found.length - LISTED} more`, { class: "note" });
    show(found[0]);
  }

  search.addEventListener("input", update);
  update();
})();
