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

// layOut gives every node one place for the whole scene. Columns follow the
// order of keys, and rows the shape of the heap just before the fault.
function layOut(scene, links) {
  const moment = scene.fault ? Math.max(0, startOfTime(scene, scene.fault.steps[0].frame) - 1) : scene.frames.length - 1;
  const tree = Boolean(links.left);
  const used = (f) => f.history.some((s) => !s.null);
  const top = Math.max(-1, ...scene.nodes.flatMap((n) => linksOf(n).filter(used).map(levelOf)));
  const leadsDown = (f) => !tree || f.name === links.left || f.name === links.right;
  const rows = tree ? treeRows(scene, moment, leadsDown) : listRows(scene, moment);
  const width = 62, pitch = tree ? Math.min(130, 1000 / scene.nodes.length + 10) : 120, drop = tree ? 96 : 110 + 22 * Math.max(top, 0);
  const places = scene.nodes.map((node, i) => {
    const x = i * pitch, y = rows[i] * drop;
    const shown = linksOf(node).filter((f) => levelOf(f) <= Math.max(top, 0));
    const rank = (f) => (f.name === links.left ? -1 : Number(f.name === links.right));
    const ports = shown.toSorted((a, b) => rank(a) - rank(b)).map((field, j) => {
      const level = levelOf(field), share = width / shown.length;
      if (tree) return { field, x: x + j * share, y: y + 34, w: share, h: 15, label: field.name[0], aside: !leadsDown(field) };
      if (level >= 0) return { field, x, y: y - 22 * (level + 1), w: width, h: 22, label: field.name, level };
      return { field, x: x + width, y: y + (j * 34) / shown.length, w: 26, h: 34 / shown.length, label: clip(field.name, 4) };
    });
    return { x, y, w: width, h: 34, ports };
  });
  const xs = places.map((p) => p.x), ys = places.map((p) => p.y), above = 50 + 22 * (top + 1);
  // A small heap is not blown up to fill the stage.
  const w = Math.max(Math.max(0, ...xs) + width + 120, 640), h = Math.max(0, ...ys) + above + 90;
  return { tree, places, box: [(Math.max(0, ...xs) + width + 20 - w) / 2, -above, w, h].join(" ") };
}

// listRows puts below the line the nodes that are not in the list at the moment.
function listRows(scene, moment) {
  const inList = (node) => node.born <= moment && node.fields.some((f) => sampleAt(f, moment).reach.includes("r"));
  return scene.nodes.map((node) => (inList(node) ? 0 : 1));
}

// treeRows puts a node one row below the first parent that it has, looking
// first at the moment, then later, then earlier.
function treeRows(scene, moment, leadsDown) {
  const parents = scene.nodes.map(() => -1);
  const above = (i, j) => i === j || (j >= 0 && above(i, parents[j]));
  const frames = scene.frames.map((_, i) => i);
  const live = (node, frame) => node.fields.some((f) => sampleAt(f, frame).reach.includes("r"));
  for (const frame of [...frames.slice(moment), ...frames.slice(0, moment).reverse()]) {
    scene.nodes.forEach((node, i) => {
      for (const field of node.born <= frame && live(node, frame) ? linksOf(node).filter(leadsDown) : []) {
        const child = sampleAt(field, frame).target;
        if (child >= 0 && parents[child] < 0 && !scene.nodes[child].root && !above(child, i)) parents[child] = i;
      }
    });
  }
  const depth = (i) => (parents[i] < 0 ? 0 : 1 + depth(parents[i]));
  return parents.map((parent, i) => (parent < 0 && !scene.nodes[i].root && !parents.includes(i) ? 1 : depth(i)));
}

// route returns the four points of a curve from a port to a node.
function route(layout, port, from, to) {
  const middle = to.x + to.w / 2;
  if (layout.tree) {
    const start = [port.x + port.w / 2, port.y + port.h];
    if (to.y > from.y) return [start, [start[0], start[1] + 26], [middle + (start[0] - middle) / 6, to.y - 26], [middle, to.y]];
    const side = to.x < from.x ? 1 : -1, end = [middle + (side * to.w) / 2, to.y + to.h / 2];
    return [start, [start[0] - side * 40, start[1] + 36], [end[0] + side * 44, end[1] + 10], end];
  }
  const start = [port.x + port.w, port.y + port.h / 2];
  const end = [to.x, port.level === undefined ? to.y + to.h / 2 : to.y - 22 * port.level - 11];
  if (to.x <= from.x) return [start, [start[0] + 40, start[1] + 70], [middle, to.y + to.h + 60], [middle, to.y + to.h]];
  const blocks = (p) => p.y === from.y && p.x > from.x && p.x < to.x && (port.level ?? 0) < Math.max(1, p.ports.length);
  const lift = to.y === from.y && layout.places.some(blocks) ? (port.level === undefined ? -62 : -30) : 0;
  const pull = Math.max(14, Math.min(50, (end[0] - start[0]) / 2));
  return [start, [start[0] + pull, start[1] + lift], [end[0] - pull, end[1] + lift], end];
}

function drawEdge(parent, points, classes) {
  const [a, b, c, d] = points, angle = (Math.atan2(d[1] - c[1], d[0] - c[0]) * 180) / Math.PI;
  svg(parent, "path", { class: "edge " + classes, d: `M${a} C${b} ${c} ${d}` });
  if (classes !== "former") svg(parent, "path", { class: "tip " + classes, d: "M1,0 l-10,-5 v10 z", transform: `translate(${d}) rotate(${angle})` });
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

function drawHeap(root, scene, layout, frame, key) {
  root.replaceChildren();
  root.setAttribute("viewBox", layout.box);
  const edges = svg(root, "g", {}), boxes = svg(root, "g", {}), marks = svg(root, "g", {});
  const now = scene.frames[frame], readers = readersAt(scene, frame);
  const happened = (step) => startOfTime(scene, step.frame) <= frame;
  scene.nodes.forEach((node, i) => {
    if (node.born > frame) return;
    const place = layout.places[i], group = svg(boxes, "g", { class: "node", "data-id": node.id });
    const classes = (field) => "reach-" + sampleAt(field, frame).reach[key] + (now.node === i && now.field === field.name ? " touched" : "");
    const cell = (field, at) => {
      const rect = svg(group, "rect", { class: "cell " + classes(field), x: at.x, y: at.y, width: at.w, height: at.h, rx: 3, "data-field": field.name });
      svg(rect, "title", {}, `${node.id}.${field.name} = ${sampleAt(field, frame).value}`);
    };
    const keyField = node.fields.find((f) => f.role === "key");
    if (keyField) {
      cell(keyField, place);
      svg(group, "text", { class: "key", x: place.x + place.w / 2, y: place.y + 13 }, clip(sampleAt(keyField, frame).value.replace(/^([+-])inf$/, "$1∞"), 7));
    }
    svg(group, "text", { class: "small", x: place.x + place.w / 2, y: place.y + 27 }, clip(node.id, 11));
    for (const port of place.ports) {
      // What a write overwrote is dashed: for a moment, or for good if it is at fault.
      const wrote = (step) => happened(step) && scene.frames[step.frame].node === i && scene.frames[step.frame].field === port.field.name;
      const sample = sampleAt(port.field, frame), before = sampleAt(port.field, startOfTime(scene, scene.fault?.steps.find(wrote)?.frame ?? frame) - 1);
      cell(port.field, port);
      const label = sample.marked ? "✕ " + port.label : !sample.null ? port.label : port.level === undefined ? "∅" : port.label + " ∅";
      svg(group, "text", { class: "small", x: port.x + port.w / 2, y: port.y + port.h / 2 }, label);
      const draw = (target, how) => drawEdge(edges, route(layout, port, place, layout.places[target]), how);
      if (sample.target >= 0) draw(sample.target, classes(port.field) + (port.aside ? " aside" : ""));
      else if (!sample.null) svg(edges, "text", { class: "small", x: port.x + port.w + (layout.tree ? -port.w / 2 : 10), y: port.y + port.h / 2 + (layout.tree ? 14 : 0) }, "…");
      if (before.target >= 0 && before.target !== sample.target) draw(before.target, "former");
    }
    const flags = node.fields.filter((f) => f.role === "other" && (!sampleAt(f, frame).plain || scene.frames.some((w) => w.t === now.t && w.node === i && w.field === f.name)));
    const under = place.y + (layout.tree ? 57 : 45);
    flags.slice(0, 3).forEach((f, j) => {
      const value = sampleAt(f, frame).value;
      svg(marks, "text", { class: "flag", x: place.x + place.w / 2, y: under + 13 * j }, clip(value === "true" ? f.name : `${f.name} ${value}`, 16));
    });
    const roof = Math.min(place.y, ...place.ports.map((p) => p.y));
    readers.filter((r) => r.node === i).forEach((r, j) => {
      badge(marks, place.x + place.w / 2, roof - 13 - 20 * j, r.witness ? "witness" : "T" + clip(r.thread, 4), r.witness ? "witness" : "");
    });
    scene.fault?.steps.forEach((step, j) => {
      const at = scene.frames[step.frame];
      if (at.node !== i || !happened(step)) return;
      const port = place.ports.find((p) => p.field.name === at.field);
      if (port) badge(marks, port.x + (layout.tree && port.x === place.x ? -6 : port.w + 4), port.y - (layout.tree ? -14 : 2) + (j > 0 && step.frame === scene.fault.steps[0].frame ? 20 : 0), String(j + 1), "fault");
      else badge(marks, place.x - 8, under - 4 + 18 * j, String(j + 1), "fault");
    });
  });
}
