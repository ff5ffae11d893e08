// The timeline: one lane a thread, one slot a frame.

const laneHeight = 34;
const rulerHeight = 22;

// drawTimeline draws a scene, and returns the function that moves its cursor.
function drawTimeline(root, names, scene, room, go) {
  root.replaceChildren();
  names.replaceChildren();
  const witnesses = new Set(scene.frames.filter((f) => f.witness).map((f) => f.thread));
  const threads = [...new Set([...scene.frames, ...scene.ops].map((f) => f.thread))].sort((a, b) => a - b);
  const slot = Math.max(8, (room - 20) / scene.frames.length);
  const height = rulerHeight + laneHeight * threads.length;
  const x = (frame) => 10 + slot * (frame + 0.5);
  const y = (thread) => rulerHeight + laneHeight * threads.indexOf(thread);
  for (const [element, width] of [
    [root, x(scene.frames.length)],
    [names, 74],
  ]) {
    element.setAttribute("width", width);
    element.setAttribute("height", height);
  }
  for (const thread of threads) {
    svg(
      names,
      "text",
      { class: "start", x: 0, y: y(thread) + 13 },
      witnesses.has(thread) ? "witness" : "thread " + clip(thread, 4),
    );
  }
  const labels = [];
  for (const op of scene.ops) {
    const left = x(op.from) - slot / 2 + 1;
    const width = x(op.to) + slot / 2 - 1 - left;
    const top = y(op.thread);
    svg(
      svg(root, "rect", {
        class: "op" + (op.witness ? " witness" : ""),
        x: left,
        y: top + 2,
        width,
        height: 22,
        rx: 4,
      }),
      "title",
      {},
      op.text,
    );
    labels.push({
      element: svg(root, "text", { class: "start", y: top + 12 }),
      text: op.text,
      left,
      right: left + width,
    });
    if (op.point >= 0)
      svg(root, "path", {
        class: "point" + (op.decisive ? " decisive" : ""),
        d: `M${x(op.point)},${top + 20} l5,6 -5,6 -5,-6 z`,
      });
  }
  scene.frames.forEach((f, i) => {
    if (f.kind === "write") svg(root, "path", { class: "tick", d: `M${x(i)},${y(f.thread) + 20} v9` });
    const crowded = scene.fault?.steps.some((step) => Math.abs(step.frame - i) * slot < 36);
    if (i % Math.ceil(90 / slot) === 0 && !crowded)
      svg(root, "text", { class: "small", x: x(i), y: 10 }, clip("t=" + f.t, 14));
  });
  const cursor = svg(root, "path", { class: "cursor" });
  scene.fault?.steps.forEach((step, i, steps) => {
    badge(root, Math.max(x(step.frame), x(steps[0].frame) + 19 * i), 10, String(i + 1), "fault");
  });
  root.onclick = (click) => go(Math.floor((click.clientX - root.getBoundingClientRect().left - 10) / slot));
  // A label stays in view for as long as its operation does.
  const placeLabels = () => {
    for (const { element, text, left, right } of labels) {
      const start = Math.max(left, root.parentElement.scrollLeft) + 4;
      element.setAttribute("x", start);
      element.textContent = right - start < 20 ? "" : clip(text, Math.floor((right - start) / 6.8));
    }
  };
  root.parentElement.onscroll = placeLabels;
  return (frame) => {
    cursor.setAttribute("d", `M${x(frame)},0 V${height}`);
    root.parentElement.scrollLeft = x(frame) - root.parentElement.clientWidth * 0.6;
    placeLabels();
  };
}
