// How names, numbers and findings are written.

const OUTCOMES = { response: "Response", absent: "Absent", inconclusive: "Inconclusive" };
const USUAL_INTERVALS = [["I", "III"], ["III", "V"], ["I", "V"]];

const fixed = (value, digits) => (value === null || value === undefined ? "" : value.toFixed(digits));
const significant = (value, digits = 3) => (value === null || value === undefined ? "" : value.toPrecision(digits));
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const timeText = (time) => time.slice(0, 16).replace("T", " ");
const unitOf = ({ level_scale }) => `dB ${level_scale}`.trim();
const earText = ({ ear }) => (ear === "left" || ear === "right" ? `${sentence(ear)} ear` : ear);
const recordingText = (series) => joined(earText(series), stimulusText(series), ...series.condition_names);
const voltsText = (microvolts) => (microvolts < 1 ? `${Number((1000 * microvolts).toPrecision(2))} nV` : `${Number(microvolts.toPrecision(2))} µV`);

function stimulusText(series) {
  const hertz = hertzOf(series);
  return hertz === null ? series.stimulus : hertz >= 1000 ? `${hertz / 1000} kHz` : `${hertz} Hz`;
}

/** Always both ends, where there are two. */
function bracketText(series, { status, level_db, absent_db }, unit = unitOf(series)) {
  if (status === "no_response") return `No response at ${absent_db ?? series.levels[0].level_db} ${unit}`;
  if (status === "inconclusive") return "Inconclusive";
  return absent_db === null ? `≤ ${level_db} ${unit}` : `≤ ${level_db} and > ${absent_db} ${unit}`;
}

/** One number, where an absent level is close under it. */
const thresholdText = (series, bracket) => (isTight(bracket) ? `${bracket.level_db} ${unitOf(series)}` : bracketText(series, bracket));

/** Whose values a series shows. */
function standingText(series) {
  const { decided_by, by, at } = stateOf(series);
  if (decided_by === "review") return by ? `Reviewed by ${by}${at && `, ${timeText(at)}`}` : "Reviewed, with no name recorded";
  if (decided_by === "draft") return `Edited${by && ` by ${by}`}, not accepted`;
  return decided_by === "label" ? "From the file's label, not reviewed" : "By the model, not reviewed";
}

/** A reader's message names flags of the command line. In the app, those are questions. */
function plainMessage(message) {
  const titleOf = (flag) => DATA.questions?.[flag.slice(2).replaceAll("-", "_")]?.title;
  return message.replace(/--[a-z-]+/g, (flag) => (titleOf(flag) ? `“${titleOf(flag)}” under Files` : flag));
}
