// Where the nodes and the links of the heap picture go.

// layOut gives every node one place for the whole scene. Columns follow the
// order of keys, and rows the shape of the heap just before the fault.
function layOut(scene, links) {
  const moment = scene.fault
    ? Math.max(0, startOfTime(scene, scene.fault.steps[0].frame) - 1)
    : scene.frames.length - 1;
  const tree = Boolean(links.left);
  const used = (f) => f.history.some((s) => !s.null);
  const top = Math.max(-1, ...scene.nodes.flatMap((n) => linksOf(n).filter(used).map(levelOf)));
  const leadsDown = (f) => !tree || f.name === links.left || f.name === links.right;
  const rows = tree ? treeRows(scene, moment, leadsDown) : listRows(scene, moment);
  const width = 62;
  const pitch = tree ? Math.min(130, 1000 / scene.nodes.length + 10) : 120;
  const drop = tree ? 96 : 110 + 22 * Math.max(top, 0);
  const places = scene.nodes.map((node, i) => {
    const x = i * pitch;
    const y = rows[i] * drop;
    const shown = linksOf(node).filter((f) => levelOf(f) <= Math.max(top, 0));
    const rank = (f) => (f.name === links.left ? -1 : Number(f.name === links.right));
    const ports = shown
      .toSorted((a, b) => rank(a) - rank(b))
      .map((field, j) => {
        const level = levelOf(field);
        const share = width / shown.length;
        if (tree)
          return {
            field,
            x: x + j * share,
            y: y + 34,
            w: share,
            h: 15,
            label: field.name[0],
            aside: !leadsDown(field),
          };
        if (level >= 0) return { field, x, y: y - 22 * (level + 1), w: width, h: 22, label: field.name, level };
        return {
          field,
          x: x + width,
          y: y + (j * 34) / shown.length,
          w: 26,
          h: 34 / shown.length,
          label: clip(field.name, 4),
        };
      });
    return { x, y, w: width, h: 34, ports };
  });
  const xs = places.map((p) => p.x);
  const ys = places.map((p) => p.y);
  const above = 50 + 22 * (top + 1);
  // A small heap is not blown up to fill the stage.
  const w = Math.max(Math.max(0, ...xs) + width + 120, 640);
  const h = Math.max(0, ...ys) + above + 90;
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
    if (to.y > from.y)
      return [start, [start[0], start[1] + 26], [middle + (start[0] - middle) / 6, to.y - 26], [middle, to.y]];
    const side = to.x < from.x ? 1 : -1;
    const end = [middle + (side * to.w) / 2, to.y + to.h / 2];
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
