  // The overview: what is proved, and the alarms by cause, check, file and function

  const FIRST_TABLE_ROWS = 15;

  function showOverview(isShown) {
    if (isShown && !byId("overview").childElementCount) drawOverview();
    byId("overview").hidden = !isShown;
    byId("detail").hidden = isShown;
    byId("show-overview").setAttribute("aria-pressed", isShown);
  }

  function table(headings, lines) {
    const line = (tag, cells) => element("tr", "", ...cells.map((cell) => (
      element(tag, "", typeof cell === "number" ? grouped(cell) : cell))));
    const body = element("tbody", "");
    const more = button("link", () => extend(10 * body.childElementCount));
    function extend(end) {
      for (const cells of lines.slice(body.childElementCount, end)) body.append(line("td", cells()));
      more.textContent = `Show more of the ${grouped(lines.length)}`;
      more.hidden = end >= lines.length;
    }
    extend(FIRST_TABLE_ROWS);
    return element("div", "", element("table", "", element("thead", "", line("th", headings)), body), more);
  }

  function countsBy(id, heading) {
    const statuses = data.statuses.filter((status) => (
      status === "error" || status === "warning" || rows.some((row) => row.status === status && VALUES[id](row))));
    const counts = new Map(id === "group" ? groups.map((group) => [group.name, null]) : []);
    for (const row of rows) {
      const value = VALUES[id](row);
      if (!value) continue;
      if (!counts.get(value)) counts.set(value, { row, value, of: statuses.map(() => 0) });
      counts.get(value).of[statuses.indexOf(row.status)]++;
    }
    const ranked = [...counts.values()];
    if (id !== "group") ranked.sort((one, other) => other.of[0] - one.of[0] || other.of[1] - one.of[1]);
    const lines = ranked.map(({ row, value, of }) => () => {
      const name = element("div", "", button("link", () => showOnly(id, value), clipped(LABELS[id](row))));
      if (id === "group") name.append(element("div", "explanation", `${row.group.title}. ${row.group.advice}`));
      return [name, ...of];
    });
    const part = element("div", "", element("h2", "", heading), table(["", ...statuses], lines));
    part.id = `by-${id}`;
    return lines.length ? [part] : [];
  }

  function drawOverview() {
    const { safe, unreachable, warning, error } = data.summary;
    const assumed = rows.filter((row) => row.check[0] === "sound" && !QUIET.has(row.status)).length;
    const outcomes = [
      ["Proved safe", safe],
      ["Not reached by any run", unreachable],
      ["Errors: they fail whenever they are reached", error],
      ["Warnings: they could not be proved", warning],
      ["Assumed, among the listed warnings: the proofs rest on these", assumed],
    ];
    byId("overview").append(
      element("h2", "", "Outcome"), table(["", "checks"], outcomes.map((cells) => () => cells)),
      element("h2", "", "Options of the run"), element("p", "options", data.options.join(" ") || "The defaults, unless an earlier release saved the result."),
      ...countsBy("group", "By cause, likely faults first"),
      ...countsBy("check", "By check"),
      ...countsBy("file", "By file"),
      ...countsBy("function", "By function"));
  }
