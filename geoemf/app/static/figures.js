// The verdict, the figures beside those of the pinned variant, and what needs attention.

const MARKS = { passed: "✓", broken: "✕", not_checked: "?", not_applicable: "–", exceeds: "✕", unknown: "?" };
const MOST_LISTED = 30;
const pins = {};

const isFinal = (lane) => lane.isCurrent && !lane.answer?.is_rough;
const figureName = (entry) => `${entry.key} ${entry.threshold ?? ""}`;

// Redraws only on a change, so that a button in it keeps the focus.
function showOnce(holder, sources, build) {
  sources = [DATA.language, ...sources];
  if (holder.sources?.length === sources.length && sources.every((source, index) => source === holder.sources[index])) return;
  holder.sources = sources;
  fill(holder, ...build());
}

function figureText(entry) {
  return entry?.value == null ? "–" : (entry.is_least ? "≥ " : "") + numeral(entry.value, entry.decimals);
}

function figureRow(entry, isCurrent, pin) {
  const label = say(entry.key) + (entry.unit ? `, ${entry.unit}` : "");
  const state = isCurrent ? "" : " stale";
  const cells = [element("td", { class: `now${state}` }, figureText(entry))];
  if (pin) {
    const before = pin.figures.find((other) => figureName(other) === figureName(entry));
    const isComparable = [before, entry].every((each) => each?.value != null && !each.is_least);
    const [now, then] = isComparable ? [entry, before].map(({ value }) => roundTo(value, entry.decimals)) : [];
    cells.push(
      element("td", { class: "pinned" }, figureText(before)),
      element("td", { class: `change${state}` }, isComparable ? numeral(now - then, entry.decimals, true) : "–"),
    );
  }
  return element("tr", { "data-figure": entry.key }, element("th", { scope: "row" }, label), ...cells);
}

function rasterHeading({ threshold }) {
  const area = threshold === null ? say("in_sight") : `≥ ${numeral(threshold, 1)} dB(µV/m)`;
  return element("tr", {}, element("th", { colspan: 4 }, `${say("coverage")}, ${area}`));
}

function showFigures(shown, pin) {
  const [main, outlines, raster] = shown;
  const rowsOf = (lane) => (lane.answer?.figures ?? []).map((entry) => figureRow(entry, isFinal(lane), pin));
  const rows = [...rowsOf(outlines), ...rowsOf(main), ...(raster?.answer ? [rasterHeading(raster.answer.figures[0]), ...rowsOf(raster)] : [])];
  if (pin && main.answer) {
    const mark = (verdict, name) => element("td", { class: name, title: verdict.headline }, { good: "✓", bad: "✕", doubt: "!" }[verdict.tone]);
    const [verdict, isSettled] = verdictOf(shown);
    rows.unshift(element("tr", {}, element("th", { scope: "row" }, say("verdict")), mark(verdict, isSettled ? "now" : "now stale"), mark(pin.verdict, "pinned"), element("td", {})));
  }
  const heads = ["", "now", "pinned", "change"].map((key) => element("th", { class: key }, key && say(key)));
  fill(byId("figures"), pin && element("thead", {}, element("tr", {}, ...heads)), element("tbody", {}, ...rows));
}

// The zones can add a reservation, so a good verdict waits for them.
function verdictOf([main, second]) {
  if (view.mode === "exposure" && second.current) return [second.answer.verdict, true];
  const verdict = main.answer?.verdict;
  return [verdict, main.isCurrent && (view.mode === "plan" || verdict?.tone !== "good")];
}

function pinVariant() {
  const shown = shownLanes();
  unpin();
  pins[view.mode] = {
    tables: structuredClone(draft.tables),
    figures: shown.flatMap((lane) => lane.current?.figures ?? []),
    verdict: verdictOf(shown)[0],
    outlines: shown[1].current && pinnedOutlines(shown[1].answer.map),
    spot: L.circleMarker(draft.position, { radius: 6, color: "#fff", fillColor: PINNED_COLOUR, fillOpacity: 1, interactive: false, pane: "shadowPane" }),
  };
  update();
}

function unpin() {
  pins[view.mode]?.spot.remove();
  delete pins[view.mode];
}

function showPin(shown, pin) {
  byId("pin").disabled = !shown[0].current || shown.some((lane) => !isFinal(lane));
  byId("restore").hidden = byId("unpin").hidden = !pin;
  const changed = pin ? differences(pin.tables, draft.tables) : [];
  const brief = (value) => (value === undefined ? "–" : shownValue(value).replace(/^(.{16}).{4,}/s, "$1…"));
  const line = ([path, before, now]) => element("div", {}, `${path.map((key) => (typeof key === "number" ? key + 1 : key)).join(" ")}: ${brief(before)} → ${brief(now)}`);
  fill(byId("differences"), ...changed.slice(0, 6).map(line), changed.length > 6 && say("and_more", { count: changed.length - 6 }));
}

function findingsOf(answer) {
  const item = (verdict, ...content) => element("li", { class: verdict }, element("b", { "aria-hidden": "true" }, MARKS[verdict]), element("span", {}, ...content));
  if (answer.rules) {
    const rule = ({ verdict, label, outcome, detail }) => item(verdict, `${label[0].toUpperCase()}${label.slice(1)}: ${outcome}`, detail && ` (${detail})`);
    return [element("h2", {}, say("rules")), element("ul", {}, ...answer.rules.map(rule))];
  }
  const building = ({ id, verdict }) => item(verdict, actionButton(id, () => chooseBuilding(id)), ` ${say(`is_${verdict}`)}`);
  const { length } = answer.attention;
  return [
    length && element("h2", {}, say("attention")),
    element("ul", {}, ...answer.attention.slice(0, MOST_LISTED).map(building)),
    length > MOST_LISTED && say("and_more", { count: length - MOST_LISTED }),
  ];
}

function problemBox(error) {
  const [fault] = error.faults ?? [];
  const action = fault
    ? actionButton(say("show_field"), () => revealKey(fault.path))
    : /fetch/.test(error.message)
      ? actionButton(say("fetch"), fetchData)
      : !error.status && actionButton(say("try_again"), askAgain);
  return element("div", { class: "problem" }, error.message.replace(/^the site: /gm, ""), action);
}

function showOutputs() {
  const [shown, pin] = [shownLanes(), pins[view.mode]];
  const [main] = shown;
  const failed = [lanes.check, ...shown].filter((lane) => lane.isCurrent && lane.error).map((lane) => lane.error);
  showOnce(byId("errors"), failed.slice(0, 1), () => failed.slice(0, 1).map(problemBox));
  const [verdict, isSettled] = verdictOf(shown);
  showOnce(byId("verdict"), [verdict], () => [verdict && verdictBanner(verdict)]);
  showOnce(byId("findings"), [main.answer], () => (main.answer ? findingsOf(main.answer) : []));
  const facts = view.mode === "exposure" && lanes.zones.answer?.facts;
  showOnce(byId("facts"), [facts], () => [facts && valueTable(facts)]);
  byId("facts").classList.toggle("stale", !lanes.zones.isCurrent);
  showFigures(shown, pin);
  showPin(shown, pin);
  const all = (key) => [...new Set(shown.flatMap((lane) => lane.answer?.[key] ?? []))];
  byId("warnings").hidden = !all("warnings").length;
  byId("warnings").firstChild.textContent = `${say("warnings")} (${all("warnings").length})`;
  fill(byId("warnings").lastChild, ...all("warnings").map((text) => element("li", {}, text)));
  byId("credits").textContent = [main.answer?.map.notice, ...all("credits")].filter(Boolean).join(" · ");
  byId("verdict").classList.toggle("stale", !isSettled);
  byId("findings").classList.toggle("stale", !main.isCurrent);
  byId("warnings").classList.toggle("stale", !shown.every(isFinal));
}
