"use strict";
(() => {
  const ROW_HEIGHT = 56; // as in page.css
  const TALLEST_LIST = 8e6; // pixels; browsers cut off a much taller element
  const LINES_AROUND = 150;
  const LONGEST_TEXT = 2000;
  const MOST_REMARKS = 8; // under one line
  const QUIET = new Set(["safe", "unreachable"]); // in the source, these would bury the findings
  const MEANINGS = {
    error: "It fails whenever it is reached this way.",
    warning: "It may fail: the analysis could not prove it safe.",
    ignored: "A comment on its line silences it. It is not proved safe.",
    safe: "It cannot fail.",
    unreachable: "No run gets there.",
  };

  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const list = byId("list");
  const sourcePane = byId("source");

  const placeOf = ([file, line, column, index, name]) => ({
    file: data.files[file], line, column, index, function: data.strings[name],
  });
  const sites = data.sites.map(placeOf);
  const rows = data.rows.map((packed, number) => Object.assign(placeOf(packed), {
    number,
    status: data.statuses[packed[5]],
    check: data.checks[packed[6]],
    message: data.strings[packed[7]],
    chain: data.chains[packed[8]],
  }));

  const hiddenStatuses = new Set();
  let shown = [];
  let position = -1; // of the selected row, in `shown`

  // Text

  /** Control and direction characters would hide or reorder what is around them. */
  function visible(text) {
    return text.replace(/[^\t\P{C}]|[\u2028\u2029]/gu, (character) => {
      const code = character.codePointAt(0);
      const isByte = code < 0x100 || (code >= 0xdc80 && code <= 0xdcff);
      return isByte ? `\\x${(code & 0xff).toString(16).padStart(2, "0")}` : `\\u{${code.toString(16)}}`;
    });
  }

  function element(tag, className, ...children) {
    const node = document.createElement(tag);
    if (className) node.className = className;
    for (const child of children) node.append(typeof child === "string" ? visible(child) : child);
    return node;
  }

  function button(className, onClick, ...children) {
    const node = element("button", className, ...children);
    node.type = "button";
    node.addEventListener("click", onClick);
    return node;
  }

  const grouped = (number) => number.toLocaleString("en");
  const clipped = (text) => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}\u2026` : text);

  function location(at, name = at.file.name) {
    if (!name || !at.line) return name;
    return at.column ? `${name}:${at.line}:${at.column}` : `${name}:${at.line}`;
  }

  const shortLocation = (at) => location(at, at.file.name.split("/").pop());

  // Filters

  function searchText(row) {
    row.text ??= [row.message, location(row), row.function, row.check[0], row.check[1]]
      .join("\n").toLowerCase();
    return row.text;
  }

  function applyFilters() {
    const selected = shown[position];
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const check = data.checks[byId("check").value];
    const file = data.files[byId("file").value];
    shown = rows.filter((row) => !hiddenStatuses.has(row.status)
      && (!check || row.check === check)
      && (!file || row.file === file)
      && words.every((word) => searchText(row).includes(word)));
    for (const toggle of document.querySelectorAll("button.count")) {
      toggle.setAttribute("aria-pressed", !hiddenStatuses.has(toggle.dataset.status));
    }
    byId("tally").textContent = `${grouped(shown.length)} of ${grouped(rows.length)} shown`;
    byId("rows").style.height = `${Math.min(shown.length * ROW_HEIGHT, TALLEST_LIST)}px`;
    select(shown.indexOf(selected));
  }

  function addChoices(id, items, label) {
    const used = new Set(rows.map((row) => row[id]));
    const options = items.flatMap((item, number) => (
      used.has(item) ? [new Option(visible(clipped(label(item))), number)] : []));
    options.sort((one, other) => (one.text < other.text ? -1 : 1));
    for (const option of options) byId(id).append(option);
    byId(id).addEventListener("change", applyFilters);
  }

  // The list, of which only the rows in view exist

  /** Pixels of rows for each pixel of scrolling. */
  function listScale() {
    const height = shown.length * ROW_HEIGHT;
    return height > TALLEST_LIST ? (height - list.clientHeight) / (TALLEST_LIST - list.clientHeight) : 1;
  }

  function drawList() {
    const top = list.scrollTop * listScale();
    const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - 5);
    const end = Math.min(shown.length, Math.ceil((top + list.clientHeight) / ROW_HEIGHT) + 5);
    const nodes = shown.slice(first, end).map((row, offset) => {
      const node = listRow(row, first + offset);
      node.style.top = `${(first + offset) * ROW_HEIGHT - top + list.scrollTop}px`;
      return node;
    });
    byId("rows").replaceChildren(...nodes);
    if (first <= position && position < end) {
      list.setAttribute("aria-activedescendant", `row-${shown[position].number}`);
    } else {
      list.removeAttribute("aria-activedescendant");
    }
  }

  function listRow(row, at) {
    const place = clipped(`${shortLocation(row)} in ${row.function}`.trim());
    const node = element("div", `row ${row.status}`,
      element("div", "message", clipped(row.message)),
      element("div", "about",
        element("span", "status", row.status),
        element("span", "place", place),
        element("span", "check", clipped(row.check[0]))));
    node.id = `row-${row.number}`;
    node.setAttribute("role", "option");
    node.setAttribute("aria-selected", at === position);
    node.setAttribute("aria-posinset", at + 1);
    node.setAttribute("aria-setsize", shown.length);
    node.addEventListener("click", () => choose(at));
    return node;
  }

  function select(at) {
    position = Math.min(Math.max(at, 0), shown.length - 1);
    const highest = (position * ROW_HEIGHT) / listScale();
    const lowest = ((position + 1) * ROW_HEIGHT - list.clientHeight) / listScale();
    list.scrollTop = Math.min(highest, Math.max(lowest, list.scrollTop));
    drawList();
    drawFinding(shown[position]);
  }

  /** A choice of the reader's goes into the address, so that it can be shared. */
  function choose(at) {
    select(at);
    if (position < 0) return;
    try {
      history.replaceState(null, "", `#${shown[position].number + 1}`);
    } catch {
      // Sandboxed frames refuse this, and so do some browsers while a key is held down.
    }
  }

  function followAddress() {
    const row = rows[Number(window.location.hash.slice(1)) - 1];
    if (!row) return;
    if (!shown.includes(row)) {
      hiddenStatuses.delete(row.status);
      for (const id of ["search", "check", "file"]) byId(id).value = "";
      applyFilters();
    }
    select(shown.indexOf(row));
  }

  // The selected finding

  function drawFinding(row) {
    if (!row) {
      const isFiltered = rows.some((other) => other.status !== "ignored");
      const reason = isFiltered ? "Nothing matches the filters." : data.whenEmpty;
      byId("finding").replaceChildren(element("p", "empty", reason));
      byId("source-name").replaceChildren();
      sourcePane.replaceChildren();
      return;
    }
    const [check, title, description] = row.check;
    const kind = element("p", `kind ${row.status}`,
      element("span", "status", row.status), element("span", "", title), element("span", "check", check));
    kind.title = visible(description);
    byId("finding").replaceChildren(
      kind, element("h2", "", row.message), element("p", "explanation", MEANINGS[row.status]));
    if (row.chain.length) byId("finding").append(element("h3", "", "Call chain"), callChain(row));
    drawSource(row);
  }

  function callChain(row) {
    const steps = [...row.chain.map((site) => sites[site]), row];
    const chain = element("ol", "chain");
    steps.forEach((step, depth) => {
      const link = button("", () => {
        for (const other of chain.querySelectorAll("button")) other.setAttribute("aria-current", other === link);
        drawSource(step, steps[depth + 1]);
      }, element("span", "", step.function), element("span", "place", shortLocation(step)));
      link.setAttribute("aria-current", step === row);
      chain.append(element("li", "", link));
    });
    return chain;
  }

  // The source, of which only the lines near the place exist

  /** `callee` is given if `at` is a call in a chain. */
  function drawSource(at, callee) {
    const { name, lines } = at.file;
    byId("source-name").replaceChildren(element("span", "", `${location(at)} in ${at.function}`.trim()));
    if (!lines || !lines[at.line - 1]) {
      const reason = name ? "The source was not available." : "Compile with -g to see the source.";
      sourcePane.replaceChildren(element("p", "empty", reason));
      return;
    }
    const byLine = new Map();
    for (const row of shown) {
      if (row.file !== at.file || (QUIET.has(row.status) && row !== at)) continue;
      if (!byLine.has(row.line)) byLine.set(row.line, []);
      byLine.get(row.line).push(row);
    }
    const drawLines = (first, last) => {
      const part = document.createDocumentFragment();
      for (let number = first; number <= last; number++) {
        const found = byLine.get(number) ?? [];
        part.append(...annotatedLine(lines[number - 1], number, found, number === at.line ? at : null, callee));
      }
      return part;
    };
    let first = Math.max(1, at.line - LINES_AROUND);
    let last = Math.min(lines.length, at.line + LINES_AROUND);
    const earlier = button("plain more", () => {
      const end = first - 1;
      first = Math.max(1, first - 2 * LINES_AROUND);
      const below = sourcePane.scrollHeight - sourcePane.scrollTop;
      earlier.after(drawLines(first, end));
      if (first === 1) retire(earlier);
      sourcePane.scrollTop = sourcePane.scrollHeight - below;
    }, "Show earlier lines");
    const later = button("plain more", () => {
      const start = last + 1;
      last = Math.min(lines.length, last + 2 * LINES_AROUND);
      later.before(drawLines(start, last));
      if (last === lines.length) retire(later);
    }, "Show later lines");
    sourcePane.replaceChildren(drawLines(first, last));
    if (first > 1) sourcePane.prepend(earlier);
    if (last < lines.length) sourcePane.append(later);
    sourcePane.scrollTop = sourcePane.querySelector(".current").offsetTop - sourcePane.clientHeight / 3;
  }

  function retire(control) {
    control.remove();
    sourcePane.focus({ preventScroll: true });
  }

  /** `current` is the place in view, if it is on this line. */
  function annotatedLine(pieces, number, found, current, callee) {
    const marked = current ?? found[0];
    const line = element("div", "line", code(pieces, marked ? marked.index : -1));
    line.dataset.line = number;
    if (marked) line.classList.add("marked", marked.status ?? "call");
    if (current) line.classList.add("current");
    const listed = found.slice(0, MOST_REMARKS);
    if (current?.status && !listed.includes(current)) listed.unshift(current);
    const nodes = [line, ...listed.map((row) => remark(row, row === current))];
    if (current && callee) {
      nodes.splice(1, 0, element("p", "remark call", element("span", "status", "calls"), " ", callee.function));
    }
    if (found.length > listed.length) {
      nodes.push(element("p", "more", `and ${grouped(found.length - listed.length)} more on this line`));
    }
    return nodes;
  }

  function remark(row, isCurrent) {
    const node = button(`remark ${row.status}`, () => {
      choose(shown.indexOf(row));
      list.focus({ preventScroll: true });
    }, element("span", "status", row.status), ` ${clipped(row.message)} `, element("span", "check", row.check[0]));
    node.tabIndex = -1; // the list is the keyboard's way to a finding
    node.setAttribute("aria-current", isCurrent);
    return node;
  }

  /** Plain and styled pieces take turns, and a styled one starts with the letter of its style. */
  function code(pieces, index) {
    const start = Math.max(0, index - LONGEST_TEXT / 2);
    const end = start + LONGEST_TEXT;
    const node = element("code", "", start ? "\u2026" : "");
    let offset = 0;
    for (let at = 0; at < pieces.length && offset <= end; at++) {
      const text = pieces[at].slice(at % 2);
      const part = (from, to) => text.slice(Math.max(0, from - offset), Math.max(0, to - offset));
      let children = [part(start, end)];
      if (offset <= index && index < offset + text.length) {
        const token = part(index, end).match(/^(?:\w+|[-+*\/%<>=&|^!]+|[^])/u)[0];
        children = [part(start, index), element("mark", "", token), part(index + token.length, end)];
      }
      if (children.some(Boolean)) node.append(element("span", at % 2 ? `style-${pieces[at][0]}` : "", ...children));
      offset += text.length;
    }
    if (offset > end) node.append("\u2026");
    return node;
  }

  // Keys and theme

  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { key, target } = event;
    if (target === byId("search")) {
      if (key !== "Enter" && key !== "ArrowDown") return;
      list.focus();
    } else if (key === "/") {
      byId("search").focus();
    } else {
      const page = Math.max(1, Math.floor(list.clientHeight / ROW_HEIGHT));
      const steps = target.tagName === "SELECT" ? {} : { j: 1, k: -1 };
      if (target === list || target === document.body) {
        Object.assign(steps, {
          ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: shown.length, Home: -shown.length,
        });
      }
      if (!Object.hasOwn(steps, key)) return;
      choose(position + steps[key]);
    }
    event.preventDefault();
  }

  function setTheme(isDark) {
    document.documentElement.classList.toggle("dark", isDark);
    byId("theme").textContent = isDark ? "Light theme" : "Dark theme";
  }

  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  setTheme(prefersDark.matches);
  prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
  byId("theme").addEventListener("click", () => setTheme(!document.documentElement.classList.contains("dark")));

  for (const toggle of document.querySelectorAll("button.count")) {
    toggle.addEventListener("click", () => {
      if (!hiddenStatuses.delete(toggle.dataset.status)) hiddenStatuses.add(toggle.dataset.status);
      applyFilters();
    });
  }
  hiddenStatuses.add("ignored");
  addChoices("check", data.checks, ([check, title]) => `${title} (${check})`);
  addChoices("file", data.files, (file) => file.name || "(no file)");
  byId("search").addEventListener("input", applyFilters);
  list.addEventListener("scroll", drawList);
  document.addEventListener("keydown", onKey);
  window.addEventListener("resize", drawList);
  window.addEventListener("hashchange", followAddress);
  applyFilters();
  followAddress();
})();
