"use strict";
(() => {
  const ROW_HEIGHT = 56; // as in page.css
  const TALLEST_LIST = 8e6; // pixels; browsers cut off a much taller element
  const LINES_AROUND = 150;
  const LONGEST_TEXT = 2000;
  const MOST_REMARKS = 8; // under one line
  const CALLS_AT_EACH_END = 4; // of a long chain, until the reader asks for all
  const CHOICES = ["check", "file", "group", "function"];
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
  const steps = data.steps.map((packed) => Object.assign(placeOf(packed), { message: data.strings[packed[5]] }));
  const groups = data.groups.map(([name, title, advice, step]) => ({ name, title, advice, cause: steps[step], size: 0 }));
  const rows = data.rows.map((packed, number) => Object.assign(placeOf(packed), {
    number,
    status: data.statuses[packed[5]],
    check: data.checks[packed[6]],
    message: data.strings[packed[7]],
    chain: data.chains[packed[8]],
    fingerprint: packed[9],
    group: groups[packed[10]],
    trace: packed[11],
    title: data.strings[packed[12]],
    isShared: packed[13] > 0, // by boa and dfa
  }));
  for (const row of rows) if (row.group) row.group.size++;

  // What a row has for each choice, as the address writes it.
  const VALUES = {
    check: (row) => row.check[0],
    file: (row) => row.file.name || "(no file)",
    group: (row) => row.group?.name,
    function: (row) => row.function,
  };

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
    row.text ??= [row.message, location(row), row.function, row.check[0], row.title]
      .join("\n").toLowerCase();
    return row.text;
  }

  const written = (text) => text?.toWellFormed?.() ?? text; // an address holds no half of a surrogate pair

  const has = (row, id, value) => written(VALUES[id](row)) === value
    || (id === "check" && row.isShared && (value === "boa" || value === "dfa"));

  function applyFilters() {
    const selected = shown[position];
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const chosen = CHOICES.map((id) => [id, byId(id).value]).filter(([, value]) => value);
    shown = rows.filter((row) => !hiddenStatuses.has(row.status)
      && chosen.every(([id, value]) => has(row, id, value))
      && words.every((word) => searchText(row).includes(word)));
    for (const toggle of document.querySelectorAll("button.count")) {
      toggle.setAttribute("aria-pressed", !hiddenStatuses.has(toggle.dataset.status));
    }
    byId("tally").textContent = `${grouped(shown.length)} of ${grouped(rows.length)} shown`;
    byId("rows").style.height = `${Math.min(shown.length * ROW_HEIGHT, TALLEST_LIST)}px`;
    select(shown.indexOf(selected));
  }

  const LABELS = {
    check: (row) => `${row.check[1]} (${row.check[0]})`,
    file: VALUES.file,
    group: (row) => `${shortLocation(row.group.cause)} ${row.group.cause.message}`.trim(),
    function: VALUES.function,
  };

  function addChoices(id) {
    const firsts = new Map();
    for (const row of rows) if (VALUES[id](row) && !firsts.has(VALUES[id](row))) firsts.set(VALUES[id](row), row);
    const values = id === "group" ? groups.map((group) => group.name) : [...firsts.keys()];
    const options = values.map((value) => new Option(visible(clipped(LABELS[id](firsts.get(value)))), written(value)));
    if (id !== "group") options.sort((one, other) => (one.text < other.text ? -1 : 1));
    const all = document.createDocumentFragment();
    for (const option of options) all.append(option);
    byId(id).append(all);
    byId(id).addEventListener("change", () => changeFilters());
  }

  function changeFilters(isStep = true) {
    applyFilters();
    writeAddress(isStep);
  }

  function showOnly(id, value) {
    for (const other of ["search", ...CHOICES]) byId(other).value = "";
    byId(id).value = written(value);
    showOverview(false);
    changeFilters();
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
    node.addEventListener("click", () => choose(at, true));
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

  function choose(at, isStep = false) {
    showOverview(false);
    select(at);
    writeAddress(isStep);
  }

  // The address, which holds all that the reader has chosen

  /** It outlives the run. Only alarms have a fingerprint. */
  const nameOf = (row) => written(row.fingerprint || `${row.check[0]}@${location(row)}@${row.function}`);

  let isTyping = false; // the last step of the history was a word in the search field

  /** Back undoes a step. Moving by keys and typing on are no steps. */
  function writeAddress(isStep) {
    const fields = new URLSearchParams();
    for (const id of ["search", ...CHOICES]) if (byId(id).value) fields.set(id, byId(id).value);
    const hidden = [...hiddenStatuses].sort().join();
    if (hidden !== "ignored") fields.set("hide", hidden);
    if (!byId("overview").hidden) fields.set("view", "overview");
    if (position >= 0) fields.set("finding", nameOf(shown[position]));
    isTyping = false;
    if (`#${fields}` === window.location.hash) return;
    try {
      history[isStep ? "pushState" : "replaceState"](null, "", `#${fields}`);
    } catch {
      // Sandboxed frames refuse this, and so do some browsers while a key is held down.
    }
  }

  function followAddress() {
    const fields = new URLSearchParams(window.location.hash.slice(1));
    isTyping = false;
    for (const id of ["search", ...CHOICES]) {
      byId(id).value = fields.get(id) ?? "";
      if (byId(id).selectedIndex < 0) byId(id).value = ""; // an earlier run had that choice
    }
    hiddenStatuses.clear();
    for (const status of (fields.get("hide") ?? "ignored").split(",")) if (status) hiddenStatuses.add(status);
    const name = fields.get("finding");
    const row = name ? rows.find((each) => nameOf(each) === name) : undefined;
    position = -1;
    showOverview(fields.get("view") === "overview");
    applyFilters();
    if (row && !shown.includes(row)) {
      hiddenStatuses.delete(row.status);
      for (const id of ["search", ...CHOICES]) byId(id).value = "";
      applyFilters();
    }
    if (row) select(shown.indexOf(row));
    if (name && !row) {
      position = -1;
      drawList();
      drawFinding(undefined, "The finding that the address names is not in this report.");
    }
  }

  // overview.js

  // The selected finding

  function drawFinding(row, whyNone) {
    if (!row) {
      const isFiltered = rows.some((other) => other.status !== "ignored");
      const reason = whyNone ?? (isFiltered ? "Nothing matches the filters." : data.whenEmpty);
      byId("finding").replaceChildren(element("p", "empty", reason));
      byId("source-name").replaceChildren();
      sourcePane.replaceChildren();
      return;
    }
    const [check, , description] = row.check;
    const kind = element("p", `kind ${row.status}`,
      element("span", "status", row.status), element("span", "", row.title), element("span", "check", check));
    kind.title = visible(description);
    byId("finding").replaceChildren(
      kind, element("h2", "", row.message), element("p", "explanation", MEANINGS[row.status]));
    if (row.group) byId("finding").append(advice(row.group));
    if (row.trace.length) byId("finding").append(element("h3", "", "From the cause to here"), trace(row));
    if (row.chain.length) byId("finding").append(element("h3", "", "Call chain"), callChain(row, false));
    drawSource(row);
  }

  function advice(group) {
    const node = element("p", "advice", element("b", "", `${group.title}. `), `${group.advice} `);
    const all = `Show the ${grouped(group.size)} alarms with this cause`;
    if (group.size > 1) node.append(button("link", () => showOnly("group", group.name), all));
    return node;
  }

  function stepLink(number, text, at, remarkText, isCurrent) {
    const link = button("", () => {
      for (const other of link.closest("ol").querySelectorAll("button")) other.setAttribute("aria-current", other === link);
      drawSource(at, remarkText);
    }, element("span", "", text), element("span", "place", shortLocation(at)));
    link.dataset.step = number;
    link.setAttribute("aria-current", isCurrent);
    return element("li", "", link);
  }

  function trace(row) {
    return element("ol", "trace", ...[...row.trace.map((step) => steps[step]), row].map((step, at) => (
      stepLink(at + 1, step.message, step, step === row ? undefined : ["note", step.message], step === row))));
  }

  function callChain(row, isWhole) {
    const calls = [...row.chain.map((site) => sites[site]), row];
    const chain = element("ol", "chain");
    const folded = isWhole || calls.length <= 3 * CALLS_AT_EACH_END ? 0 : calls.length - 2 * CALLS_AT_EACH_END;
    for (let depth = 0; depth < calls.length; depth++) {
      if (folded && depth === CALLS_AT_EACH_END) {
        const unfold = () => chain.replaceWith(callChain(row, true));
        chain.append(element("li", "", button("link", unfold, `Show ${grouped(folded)} more calls`)));
        depth += folded;
      }
      const [call, callee] = [calls[depth], calls[depth + 1]];
      chain.append(stepLink(depth + 1, call.function, call, callee && ["calls", callee.function], call === row));
    }
    return chain;
  }

  // The source, of which only the lines near the place exist

  /** `note` is a word and a text, if `at` is a step of a trace or a call in a chain. */
  function drawSource(at, note) {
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
        part.append(...annotatedLine(lines[number - 1], number, found, number === at.line ? at : null, note));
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
  function annotatedLine(pieces, number, found, current, note) {
    const marked = current ?? found[0];
    const line = element("div", "line", code(pieces, marked ? marked.index : -1));
    line.dataset.line = number;
    if (marked) line.classList.add("marked", marked.status ?? "call");
    if (current) line.classList.add("current");
    const listed = found.slice(0, MOST_REMARKS);
    if (current?.status && !listed.includes(current)) listed.unshift(current);
    const nodes = [line, ...listed.map((row) => remark(row, row === current))];
    if (current && note) {
      nodes.splice(1, 0, element("p", "remark call", element("span", "status", note[0]), " ", note[1]));
    }
    if (found.length > listed.length) {
      nodes.push(element("p", "more", `and ${grouped(found.length - listed.length)} more on this line`));
    }
    return nodes;
  }

  function remark(row, isCurrent) {
    const node = button(`remark ${row.status}`, () => {
      choose(shown.indexOf(row), true);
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
      const moves = target.tagName === "SELECT" ? {} : { j: 1, k: -1 };
      if (target === list || target === document.body) {
        Object.assign(moves, {
          ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: shown.length, Home: -shown.length,
        });
      }
      if (!Object.hasOwn(moves, key)) return;
      choose(position + moves[key]);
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
      changeFilters();
    });
  }
  CHOICES.forEach(addChoices);
  byId("search").addEventListener("input", () => {
    changeFilters(!isTyping);
    isTyping = true;
  });
  byId("show-overview").addEventListener("click", () => {
    showOverview(byId("overview").hidden);
    writeAddress(true);
  });
  list.addEventListener("scroll", drawList);
  document.addEventListener("keydown", onKey);
  window.addEventListener("resize", drawList);
  window.addEventListener("popstate", followAddress);
  followAddress();
})();
