// The events of a run with no heap to draw, and the source of the chosen event.

// drawSteps draws a scene with one column a thread, and returns the function that
// moves its cursor.
function drawSteps(table, scene, roles, go) {
  table.replaceChildren();
  const threads = [...new Set(scene.frames.map((f) => f.thread))].sort((a, b) => a - b);
  const head = html(table, "tr", "");
  for (const name of ["", "t", ...threads.map((thread) => threadName(thread, roles))]) html(head, "th", "", name);
  const rows = scene.frames.map((frame, i) => {
    const row = html(table, "tr", frame.kind);
    const mark = html(row, "td", "mark");
    const step = scene.fault?.steps.findIndex((step) => step.frame === i) ?? -1;
    if (step >= 0) html(mark, "b", "", step + 1);
    html(row, "td", "time", frame.t);
    for (const thread of threads) html(row, "td", "text", thread === frame.thread ? frame.text : "");
    row.onclick = () => go(i);
    return row;
  });
  return (frame) => {
    table.querySelector(".current")?.classList.remove("current");
    rows[frame].classList.add("current");
    rows[frame].scrollIntoView({ block: "nearest" });
  };
}

function threadName(thread, roles) {
  return "thread " + thread + (roles[thread] ? ` (${roles[thread]})` : "");
}

// drawSource shows the calls of a position: the innermost with the lines around it,
// and those that led there with fewer.
function drawSource(panel, pos, source) {
  panel.replaceChildren();
  const calls = pos ? pos.split(" > ").filter((call) => Object.hasOwn(source, call)) : [];
  if (calls.length === 0) html(panel, "p", "why", "This event has no source.");
  calls.forEach((call, depth) => {
    const { first, at, lines } = source[call];
    const radius = depth === calls.length - 1 ? Infinity : 1;
    html(panel, "h2", "", call);
    const listing = html(panel, "pre", "");
    const shown = lines.map((line, i) => [first + i, line]).filter(([number]) => Math.abs(number - at) <= radius);
    const indent = Math.min(...shown.map(([, line]) => line.search(/\S/)).filter((column) => column >= 0));
    for (const [number, line] of shown) {
      const row = html(listing, "div", number === at ? "current" : "");
      html(row, "span", "number", number);
      row.append(line.slice(indent));
    }
  });
}
