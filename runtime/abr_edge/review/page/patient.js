// One patient's report: both ears side by side, for paper. It states findings, and no diagnosis.

const SIDES = ["right", "left"];
const REPORT_FRAME = { width: 380, left: 42, right: 360, height: 105, leastRow: 19, mostRow: 44, margin: 22, hasEvidence: false };
const LARGEST_SWING_PIXELS = 56;
const SETTINGS = {
  transducer: ["Transducer", ""],
  polarity: ["Polarity", ""],
  stimulus_rate_hz: ["Rate", "/s"],
  high_pass_hz: ["High-pass", " Hz"],
  low_pass_hz: ["Low-pass", " Hz"],
  masking: ["Masking", ""],
};
const NO_DIAGNOSIS = "This report states measurements, and makes no diagnosis.";

const scaleText = (series) => (series.level_scale ? unitOf(series) : "dB (scale not stated)");
const sideText = (ear) => (SIDES.includes(ear) ? earText({ ear }) : `Ear not named${ear && ` (${ear})`}`);

/** Series that differ only in the ear: {title, right, left, first}. One with no known ear stands alone, as `other`. */
function testsOf(all) {
  const order = (a, b) => a.audiogram.localeCompare(b.audiogram) || a.is_by_bone - b.is_by_bone || hertzOf(a) - hertzOf(b);
  // One ear is often masked and the other not.
  const kindOf = (one) => [one.audiogram, one.stimulus, Object.entries(one.conditions).filter(([name]) => name !== "masking").sort()];
  const tests = [];
  for (const series of [...all].sort(order)) {
    const side = SIDES.includes(series.ear) ? series.ear : "other";
    const partner = side !== "other" && tests.find((test) => !test[side] && !test.other && isSame(kindOf(test.first), kindOf(series)));
    if (partner) partner[side] = series;
    else tests.push({ first: series, [side]: series });
  }
  return tests;
}

/** Its stimulus, and whatever tells it from the patient's other tests. */
function testTitle(series, all) {
  const isShared = (name) => all.every((other) => other.condition_names.includes(name));
  const isNeeded = (name) => name === series.conditions.transducer || !isShared(name);
  const session = all.some((other) => other.session !== series.session) && series.session;
  return joined(sentence(stimulusText(series)) || "Stimulus not stated", ...series.condition_names.filter(isNeeded), session);
}

/** `signature` is {text, by, at}. `unread` counts files that could not be read. */
function patientReport(patient, { norm, signature, unread, editor }) {
  const all = seriesOf(patient);
  const tests = testsOf(all);
  const sessions = distinct(all.map((series) => series.session).filter(Boolean)).join("; ");
  return html(
    "section",
    { class: "sheet patient" },
    html("header", {}, html("h2", {}, "ABR report: ", all[0].subject || "unnamed patient"), html("p", {}, sessions && `Recorded: ${sessions}`)),
    reviewStatement(all, unread),
    distinct(all.map((series) => series.audiogram)).map((key) => visitFigures(all.filter((series) => series.audiogram === key), all)),
    thresholdKey(all),
    thresholdTable(tests, all),
    latencyTable(tests, all, norm),
    settingsTable(all),
    conclusionBlock(signature, editor),
    html("p", { class: "small" }, `${NO_DIAGNOSIS} ${DATA.limits}`),
    waveformsBlock(tests, all),
    html("p", { class: "small" }, joined(`abr-edge ${DATA.version}`, ...distinct(all.map((one) => `${modelOf(one).species} model ${one.model.slice(0, 12)}`)))),
  );
}

function reviewStatement(all, unread) {
  const open = all.filter((series) => !isReviewed(series));
  const signatures = distinct(all.filter(isReviewed).map((series) => standingText(series).replace(/ \d\d:\d\d$/, "")));
  const doubts = open.filter(needsReview).map((series) => `${joined(earText(series), testTitle(series, all))}: ${series.warnings.map(plainMessage).join("; ")}.`);
  const missing = unread > 0 && `${counted(unread, "file")} could not be read, so a recording may be missing.`;
  const standing = open.length ? `NOT REVIEWED: no one has accepted ${open.length} of the ${all.length} series.` : "";
  return [
    html("p", { class: open.length ? "standing open" : "standing" }, html("strong", {}, standing), " ", signatures.map((text) => `${text}. `)),
    notes([...doubts, missing, ...all.flatMap((series) => cautions(series).map((text) => `${recordingText(series)}: ${text}`))].filter(Boolean)),
  ];
}

function visitFigures(visit, all) {
  const ears = distinct([...SIDES, ...visit.map((series) => series.ear)]);
  const when = visit.length < all.length && joined(visit[0].session, scaleText(visit[0]));
  const pair = (members, title, options) => {
    const figureOf = (ear) => {
      const picture = thresholdsFigure(members, { shown: members.filter((one) => one.ear === ear), title, size: [380, 180], ...options });
      return html("figure", {}, html("figcaption", { style: `color: ${colourOf({ ear })}` }, joined(sideText(ear), title, when)), picture);
    };
    return html("div", { class: "ears" }, ears.map(figureOf));
  };
  const corrected = visit.filter((series) => series.correction_db !== null);
  return [
    pair(visit, "ABR thresholds", { unit: scaleText(visit[0]) }),
    corrected.length > 0 && pair(corrected, "Estimated audiogram", { unit: "dB eHL", added_db: (series) => series.correction_db }),
  ];
}

function thresholdKey(all) {
  const entry = (series) => {
    const words = [series.ear, series.is_by_bone ? "bone" : series.conditions.transducer && "air", "masking" in series.conditions && "masked"];
    return [words.filter(Boolean).join(" ") || "ear not named", series];
  };
  const symbols = [...new Map(all.map(entry))].map(([words, series]) => [svg("svg", { viewBox: "-8 -8 16 16", class: "symbol" }, symbolOf(series)), ` ${words}. `]);
  const hasAll = all.every((series) => series.correction_db !== null);
  const table = DATA.correction_table && `dB eHL is dB nHL plus the correction in the clinic's table “${DATA.correction_table}”.`;
  const lacking = table && !hasAll && " Series that are not stated to be in dB nHL, or that the table lacks, have no estimate.";
  return html("p", { class: "small" }, symbols, "Arrow: the threshold may lie beyond the symbol. * needs review. ? inconclusive. ", table || "ABR thresholds are not an audiogram.", lacking);
}

/** A row for each test, with `cellsOf(series)` under each ear. */
function earsTable(title, columns, rows, extraColumns = []) {
  const ears = SIDES.map((ear) => html("th", { colspan: columns.length, class: "ear", style: `color: ${colourOf({ ear })}` }, sideText(ear)));
  const top = html("tr", {}, html("th", {}, title), ears, extraColumns.length > 0 && html("th", { colspan: extraColumns.length, class: "ear" }, "Right − left"));
  const isSimple = columns.length === 1;
  return html("table", { class: isSimple ? "by-ear wordy" : "by-ear" }, html("thead", {}, top, !isSimple && tableRow("th", ["", ...columns, ...columns, ...extraColumns])), html("tbody", {}, rows));
}

function thresholdTable(tests, all) {
  const cell = (series) => {
    if (!series) return "not tested";
    const threshold = thresholdOf(series);
    const shifted = (level_db) => (level_db === null ? null : level_db + series.correction_db);
    const estimate = { ...threshold, level_db: shifted(threshold.level_db), absent_db: shifted(threshold.absent_db) };
    const hasEstimate = series.correction_db !== null && (threshold.level_db ?? threshold.absent_db) !== null;
    const remarks = [hasEstimate && bracketText(series, estimate, "dB eHL"), "masking" in series.conditions && "masked", !isReviewed(series) && "not reviewed"];
    return [html("strong", {}, bracketText(series, threshold, scaleText(series))), remarks.filter(Boolean).map((text) => `; ${text}`)];
  };
  const row = ({ first, right, left, other }) =>
    other ? html("tr", {}, html("td", {}, testTitle(first, all)), html("td", { colspan: 2 }, `${sideText(other.ear)}: `, cell(other))) : tableRow("td", [pairTitle(first, all), cell(right), cell(left)]);
  return earsTable("Threshold", [""], tests.map(row));
}

/** Masking may differ between the ears, so it is said with each. */
const pairTitle = (series, all) => testTitle({ ...series, condition_names: series.condition_names.filter((name) => !name.startsWith("masking")) }, all);

const LATENCY_COLUMNS = ["I", "III", "V", ...USUAL_INTERVALS.map((pair) => pair.join("-"))];
const latencyIn = (waves, column) => (column.includes("-") ? intervalMs(waves, column.split("-")) : (waves[column]?.latency_ms ?? null));

/** At the norm's loudest level, all measures have a limit. At its others, only Wave V has. */
function upperLimits(norm, level_db) {
  if (level_db === norm.levels_db.at(-1)) return norm.upper_limits_ms;
  const above = norm.levels_db.findIndex((db, at) => at > 0 && db >= level_db);
  if (above < 0 || level_db < norm.levels_db[0]) return {};
  const between = scale(norm.levels_db.slice(above - 1), norm.latencies_ms.slice(above - 1));
  return { V: between(level_db) + norm.spread_ms };
}

/** Ears are compared at one level: the norm's if both respond at it, or else the loudest that both do. */
function latencyRows(test, all, norm) {
  const members = [test.right, test.left];
  const marked = members.map((series) => (series ? measuredLevels(series, stateOf(series)).filter((row) => Object.keys(row.waves).length) : []));
  const shared = marked[0].map((row) => row.level_db).filter((db) => marked[1].some((row) => row.level_db === db));
  const best = (levels_db) => (levels_db.includes(norm?.levels_db.at(-1)) ? norm.levels_db.at(-1) : levels_db[0]);
  const levels_db = shared.length ? [best(shared)] : marked.filter((rows) => rows.length).map((rows) => best(rows.map((row) => row.level_db)));
  return levels_db.flatMap((level_db) => {
    const [right, left] = marked.map((rows) => rows.find((row) => row.level_db === level_db)?.waves ?? {});
    const limits = norm && test.first.has_norms ? upperLimits(norm, level_db) : {};
    const cell = (waves) => (column) => {
      const text = fixed(latencyIn(waves, column), 2);
      return text && Number(text) > Number(fixed(limits[column] ?? Infinity, 2)) ? html("strong", {}, `${text}▲`) : text;
    };
    const difference = (column) => ([right, left].every((waves) => latencyIn(waves, column) !== null) ? fixed(latencyIn(right, column) - latencyIn(left, column), 2) : "");
    const title = `${pairTitle(test.first, all)}, ${level_db} ${scaleText(test.first)}`;
    const stated = LATENCY_COLUMNS.map((column) => fixed(limits[column], 2));
    return [
      tableRow("td", [title, ...LATENCY_COLUMNS.map(cell(right)), ...LATENCY_COLUMNS.map(cell(left)), difference("V"), difference("I-V")]),
      stated.some(Boolean) && tableRow("td", [`Upper limit${test.first.level_scale ? "" : ", if dB nHL"}`, ...stated, ...stated, "", ""], { class: "absent" }),
    ];
  });
}

function latencyTable(tests, all, norm) {
  const rows = tests.filter((test) => !test.other).flatMap((test) => latencyRows(test, all, norm));
  const source = norm && all.some((series) => series.has_norms) ? `▲ over the upper limit for clicks by air in ${norm.title}: ${norm.source}. A faster rate delays the waves.` : "No norms were applied.";
  const unnamed = tests.some((test) => test.other) && " Latencies are listed only where the ear is named.";
  return [rows.length > 0 && earsTable("Latency (ms)", LATENCY_COLUMNS, rows, ["V", "I-V"]), html("p", { class: "small" }, source, unnamed)];
}

/** Series with the same settings share a row. */
function settingsTable(all) {
  const cellsOf = (series) => {
    const { conditions } = series;
    const stated = { polarity: polaritiesOf(series).join(" and "), masking: "none stated", ...conditions };
    if (Number(stated.masking)) stated.masking += " dB";
    const others = Object.entries(conditions).filter(([name]) => !Object.hasOwn(SETTINGS, name));
    return [...Object.entries(SETTINGS).map(([name, [, unit]]) => (stated[name] ? stated[name] + unit : "not stated")), others.map((pair) => pair.join(" ").replaceAll("_", " ")).join(", ")];
  };
  const rows = distinct(all.map((series) => JSON.stringify(cellsOf(series)))).map((cells) => {
    const members = all.filter((series) => JSON.stringify(cellsOf(series)) === cells);
    const sweeps = members.flatMap((series) => series.levels.map((level) => level.sweeps)).filter(Boolean);
    const names = (nameOf) => distinct(members.map(nameOf)).filter(Boolean).join(", ");
    const count = sweeps.length ? distinct([least(sweeps), most(sweeps)]).join(" to ") : "not stated";
    return tableRow("td", [joined(names(stimulusText), names((series) => series.ear)), count, ...JSON.parse(cells)]);
  });
  const assumed = distinct(all.flatMap((series) => series.notes)).map(asSentence);
  const heading = tableRow("th", ["Recording", "Sweeps", ...Object.values(SETTINGS).map(([title]) => title), "Other"]);
  return [html("table", { class: "wordy" }, html("thead", {}, heading), html("tbody", {}, rows)), assumed.length > 0 && html("p", { class: "small" }, assumed.join(" "))];
}

function conclusionBlock({ text, by, at }, editor) {
  const blank = (title, value) => html("span", {}, `${title}: `, html("strong", {}, value));
  return html(
    "div",
    { class: "conclusion" },
    html("h3", {}, "The tester's conclusion"),
    editor ?? html("p", { class: "text" }, text),
    html("p", { class: "signature" }, blank("Tester", by), blank("Date", at.slice(0, 10)), blank("Signature", "")),
  );
}

/** All on one scale, so that the ears can be compared. */
function waveformsBlock(tests, all) {
  const calibrated = all.filter((series) => series.calibrated);
  const needed_nv = most(calibrated.map((one) => (1000 * most(one.levels.map((level) => swingOf(one, level))) * pixelsPerMs(one, REPORT_FRAME)) / LARGEST_SWING_PIXELS));
  const perUnit = (1000 * pixelsPerMs(all[0], REPORT_FRAME)) / (needed_nv > 0 ? needed_nv : 1);
  const figureOf = (series) => {
    if (!series) return html("figure", {});
    const view = { frame: REPORT_FRAME, nv_per_ms: (1000 * pixelsPerMs(series, REPORT_FRAME)) / perUnit, gain: 0.6, traces: "replicates" };
    const title = joined(sideText(series.ear), testTitle(series, all), stateOf(series).inverted && "inverted", !series.level_scale && "scale not stated");
    return html("figure", {}, html("figcaption", { style: `color: ${colourOf(series)}` }, title), stackFigure(series, measuredLevels(series, stateOf(series)), view));
  };
  const rows = tests.map(({ right, left, other }) => html("div", { class: "ears" }, (other ? [other] : [right, left]).map(figureOf)));
  const key = "R response, A absent, ? inconclusive, [ threshold. ▼ the model's mark, ◆ a person's, ▽ only likely. Thin lines are replicates.";
  return html("div", { class: "waveforms" }, html("h3", {}, "Waveforms of ", all[0].subject || "an unnamed patient"), html("p", { class: "small" }, key), rows);
}
