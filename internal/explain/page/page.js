// The page's state, its list of findings, and its keys.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const state = { scene: null, card: null, layout: null, frame: 0, key: 0, cursors: [], timer: 0 };
const grades = {
  observed: "wrong answer observed",
  possible: "wrong answer possible",
  broken: "no wrong answer shown",
};

function html(parent, tag, className, text) {
  const element = document.createElement(tag);
  element.className = className;
  if (text !== undefined) element.textContent = text;
  parent.append(element);
  return element;
}

function draw() {
  const { scene, frame } = state;
  const now = scene.frames[frame];
  const who = now.witness ? "witness" : threadName(now.thread, data.roles);
  byId("event").textContent = `t=${now.t}  ${who}: ${now.text}` + (now.pos && !now.witness ? `  (${now.pos})` : "");
  byId("key").value = state.key;
  byId("note").replaceChildren();
  scene.fault?.steps.forEach((step, i) => {
    const current = scene.frames[step.frame].t === now.t && scene.frames[step.frame].kind === now.kind;
    state.card.querySelectorAll(".step")[i].classList.toggle("current", current);
    if (!current) return;
    html(byId("note"), "b", "", i + 1);
    byId("note").append(" " + step.note + " ");
  });
  if (data.heap) drawHeap(byId("heap"), scene, state.layout, frame, state.key);
  drawSource(byId("source"), now.witness ? "" : now.pos, data.source);
  for (const move of state.cursors) move(frame);
}

function go(frame) {
  clearTimeout(state.timer);
  state.frame = Math.max(0, Math.min(state.scene.frames.length - 1, frame));
  draw();
}

function goToWrite(direction) {
  const frames = state.scene.frames;
  let i = state.frame + direction;
  while (frames[i] && frames[i].kind !== "write") i += direction;
  go(i);
}

function chooseKey(key) {
  state.key = Math.max(0, Math.min(state.scene.keys.length - 1, key));
  draw();
}

// play goes through the witness's reads and the events at fault.
function play() {
  const { frames, fault } = state.scene;
  const atFault = (i) => fault?.steps.some((step) => step.frame === i);
  const stops = [...frames.keys()].filter((i) => atFault(i) || (frames[i].witness && frames[i].kind !== "end"));
  const show = (n) => {
    go(stops[n]);
    if (n + 1 < stops.length) state.timer = setTimeout(show, atFault(stops[n]) ? 1800 : 600, n + 1);
  };
  if (stops.length > 0) show(0);
}

function open(scene, card) {
  state.card?.classList.remove("chosen");
  card?.classList.add("chosen");
  Object.assign(state, { scene, card, key: scene.key, layout: data.heap && layOut(scene, data.links) });
  byId("key").replaceChildren(...scene.keys.map((text, i) => new Option(clip(text, 30), i)));
  byId("hidden").textContent = scene.hidden > 0 ? `Nodes left out (…): ${scene.hidden}` : "";
  state.cursors = [drawTimeline(byId("timeline"), byId("names"), scene, byId("lanes").clientWidth - 94, go)];
  if (!data.heap) state.cursors.push(drawSteps(byId("steps"), scene, data.roles, go));
  // A return has no source, so a wrong answer opens at the last write behind it.
  const steps = scene.fault?.steps ?? [];
  const chosen = steps.findLast((step) => scene.frames[step.frame].kind !== "return") ?? steps.at(-1);
  go(chosen?.frame ?? (data.brokeOff ? Infinity : 0));
}

// goToStep goes to an event at fault, or to the last if there are not so many.
function goToStep(index) {
  const steps = state.scene.fault?.steps;
  if (steps) go(steps[Math.min(index, steps.length - 1)].frame);
}

function addCard(scene) {
  const fault = scene.fault;
  const card = html(byId("findings"), "section", "finding");
  const title = html(card, "button", "");
  html(title, "span", "grade " + fault.grade, grades[fault.grade]);
  html(title, "strong", "", fault.check);
  html(title, "p", "", fault.summary + (fault.count > 1 ? ` (the first of ${fault.count} with this cause)` : ""));
  const details = html(card, "div", "details");
  fault.steps.forEach((step, i) => {
    const button = html(details, "button", "step");
    html(button, "b", "", i + 1);
    html(button, "span", "", step.text);
    html(button, "span", "", step.note);
    button.onclick = () => go(step.frame);
  });
  html(details, "p", "why", fault.why);
  html(details, "p", "", fault.evidence);
  if (scene.frames.some((f) => f.witness)) html(details, "button", "play", "▶ Play the witness").onclick = play;
  card.onclick = (click) => {
    if (details.contains(click.target)) return;
    open(scene, card);
    play();
  };
  return card;
}

const shortcuts = {
  ArrowLeft: () => go(state.frame - 1),
  ArrowRight: () => go(state.frame + 1),
  ArrowUp: () => goToWrite(-1),
  ArrowDown: () => goToWrite(1),
  Home: () => go(0),
  End: () => go(Infinity),
  1: () => goToStep(0),
  2: () => goToStep(1),
  3: () => goToStep(2),
  "[": () => chooseKey(state.key - 1),
  "]": () => chooseKey(state.key + 1),
  w: play,
};
document.onkeydown = (press) => {
  if (press.ctrlKey || press.metaKey || press.altKey || !Object.hasOwn(shortcuts, press.key)) return;
  if (press.target === byId("key") && (press.key === "ArrowUp" || press.key === "ArrowDown")) return;
  press.preventDefault();
  shortcuts[press.key]();
};
byId("back").onclick = shortcuts.ArrowLeft;
byId("forward").onclick = shortcuts.ArrowRight;
byId("key").onchange = () => chooseKey(Number(byId("key").value));

for (const element of document.querySelectorAll(".of-heap")) element.hidden = !data.heap;
byId("listing").hidden = data.heap;
byId("source").hidden = Object.keys(data.source).length === 0;

const cards = data.scenes.map((scene) => scene.fault && addCard(scene));
open(data.scenes[0], cards[0]);
