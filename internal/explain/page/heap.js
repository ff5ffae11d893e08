// The heap picture. Text from a trace only ever becomes textContent.

function svg(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent.append(element);
  return element;
}

const clip = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);
const sampleAt = (field, frame) => field.history.findLast((s) => s.frame <= frame) ?? field.history[0];
const levelOf = (field) => Number(/\[(\d+)\]$/.exec(field.name)?.[1] ?? -1);
const linksOf = (node) => node.fields.filter((f) => f.role === "link");

// The writes of one step are several frames that share a time and a state.
const startOfTime = (scene, frame) => scene.frames.findIndex((f) => f.t === scene.frames[frame].t);

function badge(parent, x, y, text, kind) {
  const width = 10 + 7 * text.length;
  svg(parent, "rect", { class: "badge " + kind, x: x - width / 2, y: y - 9, width, height: 18, rx: 9 });
  svg(parent, "text", { class: "on-badge", x, y }, text);
}

function drawEdge(parent, points, classes) {
  const [a, b, c, d] = points;
  const angle = (Math.atan2(d[1] - c[1], d[0] - c[0]) * 180) / Math.PI;
  svg(parent, "path", { class: "edge " + classes, d: `M${a} C${b} ${c} ${d}` });
  if (classes !== "former")
    svg(parent, "path", {
      class: "tip " + classes,
      d: "M1,0 l-10,-5 v10 z",
      transform: `translate(${d}) rotate(${angle})`,
    });
}

// readersAt returns, for each thread inside a traversal, the node it has got to.
function readersAt(scene, frame) {
  const readers = new Map();
  scene.frames.slice(0, frame + 1).forEach((f, i) => {
    if (f.kind === "begin" || (f.kind === "read" && readers.has(f.thread))) {
      const field = scene.nodes[f.node]?.fields.find((field) => field.name === f.field);
      const target = field ? sampleAt(field, i).target : -1;
      readers.set(f.thread, { ...f, node: target >= 0 ? target : f.node });
    }
    if (f.kind === "end" && i < frame) readers.delete(f.thread);
  });
  return [...readers.values()];
}

// drawHeap draws a scene as it is at a frame, coloured for the key of that index.
function drawHeap(root, scene, layout, frame, key) {
  root.replaceChildren();
  root.setAttribute("viewBox", layout.box);
  const edges = svg(root, "g", {});
  const boxes = svg(root, "g", {});
  const marks = svg(root, "g", {});
  const view = { scene, layout, frame, key, edges, marks };
  const readers = readersAt(scene, frame);
  scene.nodes.forEach((node, index) => {
    if (node.born > frame) return;
    const group = svg(boxes, "g", { class: "node", "data-id": node.id });
    const box = { node, index, group, place: layout.places[index] };
    drawKey(view, box);
    for (const port of box.place.ports) drawPort(view, box, port);
    drawFlags(view, box);
    drawReaders(view, box, readers);
    drawFaultBadges(view, box);
  });
}

// stepsAt returns the events at fault that have happened to a box by now.
function stepsAt({ scene, frame }, box) {
  const steps = scene.fault?.steps ?? [];
  return steps.filter((step) => scene.frames[step.frame].node === box.index && startOfTime(scene, step.frame) <= frame);
}

function classesOf({ scene, frame, key }, box, field) {
  const now = scene.frames[frame];
  const touched = now.node === box.index && now.field === field.name;
  return "reach-" + sampleAt(field, frame).reach[key] + (touched ? " touched" : "");
}

function drawCell(view, box, field, { x, y, w, h }) {
  const classes = "cell " + classesOf(view, box, field);
  const rect = svg(box.group, "rect", { class: classes, x, y, width: w, height: h, rx: 3, "data-field": field.name });
  svg(rect, "title", {}, `${box.node.id}.${field.name} = ${sampleAt(field, view.frame).value}`);
}

function drawKey(view, box) {
  const { node, place, group } = box;
  const x = place.x + place.w / 2;
  const field = node.fields.find((f) => f.role === "key");
  if (field) {
    drawCell(view, box, field, place);
    const value = sampleAt(field, view.frame).value.replace(/^([+-])inf$/, "$1∞");
    svg(group, "text", { class: "key", x, y: place.y + 13 }, clip(value, 7));
  }
  svg(group, "text", { class: "small", x, y: place.y + 27 }, clip(node.id, 11));
}

function portLabel(port, sample) {
  if (sample.marked) return "✕ " + port.label;
  if (!sample.null) return port.label;
  return port.level === undefined ? "∅" : port.label + " ∅";
}

function drawPort(view, box, port) {
  const { scene, layout, frame, edges } = view;
  const sample = sampleAt(port.field, frame);
  const x = port.x + port.w / 2;
  const y = port.y + port.h / 2;
  drawCell(view, box, port.field, port);
  svg(box.group, "text", { class: "small", x, y }, portLabel(port, sample));

  const link = (target, classes) => drawEdge(edges, route(layout, port, box.place, layout.places[target]), classes);
  if (sample.target >= 0) {
    link(sample.target, classesOf(view, box, port.field) + (port.aside ? " aside" : ""));
  } else if (!sample.null) {
    const beside = layout.tree ? { x, y: y + 14 } : { x: port.x + port.w + 10, y };
    svg(edges, "text", { class: "small", ...beside }, "…");
  }
  // What a write overwrote is dashed: for a moment, or for good if it is at fault.
  const atFault = stepsAt(view, box).find((step) => scene.frames[step.frame].field === port.field.name);
  const before = sampleAt(port.field, startOfTime(scene, atFault?.frame ?? frame) - 1);
  if (before.target >= 0 && before.target !== sample.target) link(before.target, "former");
}

const under = (layout, place) => place.y + (layout.tree ? 57 : 45);

// drawFlags lists a few of the other fields: those that are set, or in use now.
function drawFlags({ scene, layout, frame, marks }, { node, index, place }) {
  const now = scene.frames[frame].t;
  const inUse = (field) => scene.frames.some((f) => f.t === now && f.node === index && f.field === field.name);
  const flags = node.fields.filter((f) => f.role === "other" && (!sampleAt(f, frame).plain || inUse(f)));
  flags.slice(0, 3).forEach((field, i) => {
    const value = sampleAt(field, frame).value;
    const text = value === "true" ? field.name : `${field.name} ${value}`;
    svg(marks, "text", { class: "flag", x: place.x + place.w / 2, y: under(layout, place) + 13 * i }, clip(text, 16));
  });
}

function drawReaders({ marks }, { index, place }, readers) {
  const roof = Math.min(place.y, ...place.ports.map((p) => p.y));
  const here = readers.filter((reader) => reader.node === index);
  here.forEach((reader, i) => {
    const name = reader.witness ? "witness" : "T" + clip(reader.thread, 4);
    badge(marks, place.x + place.w / 2, roof - 13 - 20 * i, name, reader.witness ? "witness" : "");
  });
}

function drawFaultBadges(view, box) {
  const { scene, layout, marks } = view;
  const { place } = box;
  for (const step of stepsAt(view, box)) {
    const i = scene.fault.steps.indexOf(step);
    const port = place.ports.find((p) => p.field.name === scene.frames[step.frame].field);
    let x = place.x - 8;
    let y = under(layout, place) - 4 + 18 * i;
    if (port) {
      const second = i > 0 && step.frame === scene.fault.steps[0].frame; // on this very port
      x = port.x + (layout.tree && port.x === place.x ? -6 : port.w + 4);
      y = port.y + (layout.tree ? 14 : -2) + (second ? 20 : 0);
    }
    badge(marks, x, y, String(i + 1), "fault");
  }
}
