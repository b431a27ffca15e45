// The mouse and the finger on the floor: pan, zoom, drag, resize and draw.

import { byId } from "./dom.js";
import { addObstacle, areaOf, place, refusesToMove } from "./edits.js";
import { inside, Snapper, tidy, withSide } from "./geometry.js";

// A press that moves fewer pixels than this is a click.
const SLACK = 3;

// Of the topmost kind, the smallest item: one that another covers must stay within reach.
function itemAt({ clientX, clientY }) {
  const nodes = document.elementsFromPoint(clientX, clientY).flatMap((each) => each.closest(".item") ?? []);
  const size = ({ firstChild: rect }) => rect.width.baseVal.value * rect.height.baseVal.value;
  const [node] = nodes.filter((each) => each.dataset.kind === nodes[0].dataset.kind).sort((one, two) => size(one) - size(two));
  return node ? { kind: node.dataset.kind, index: Number(node.dataset.index) } : null;
}

function snapperFor(editor, item) {
  const { draft } = editor.work;
  const others = (kind, boxes) => boxes.filter((box, index) => box && !(item?.kind === kind && item.index === index));
  const isDepartment = item?.kind === "department";
  return new Snapper(
    isDepartment ? editor.plant : { ...editor.plant, clearance: 0 },
    others("department", draft.floors[editor.period]),
    others("obstacle", draft.obstacles.map((each) => each.box)),
    isDepartment ? editor.plant.departments[item.index].today : null,
    editor.floor.scale,
  );
}

const snaps = (event) => byId("snap").checked && !event.altKey;

// Each gesture has `move(event, point)`, and perhaps `drop()`.
function panning(floor, down) {
  const from = floor.pan;
  return { move: (event) => floor.panTo([from[0] + event.clientX - down.clientX, from[1] + event.clientY - down.clientY]) };
}

function changing(editor, item, boxAt) {
  const [snapper, old] = [snapperFor(editor, item), editor.floor.boxOf(item)];
  let box = null;
  return {
    move(event, point) {
      if (refusesToMove(editor, item)) return;
      const rest = boxAt(old, point, snaps(event) && snapper);
      box = inside(editor.plant, rest.box);
      editor.floor.preview(item, box, rest.guides);
    },
    drop: () => box && place(editor, item, box),
  };
}

function dragging(editor, item, from) {
  return changing(editor, item, (old, point, snapper) => {
    const box = [tidy(old[0] + point[0] - from[0]), tidy(old[1] + point[1] - from[1]), old[2], old[3]];
    return snapper ? snapper.place(box) : { box };
  });
}

function resizing(editor, item, axis, end) {
  const area = areaOf(editor, item);
  const least = Math.max(4 / editor.floor.scale, area / (axis ? editor.plant.width : editor.plant.height));
  return changing(editor, item, (old, point, snapper) => {
    const [edge, anchor] = [snapper ? snapper.edge(axis, end, point[axis]) : point[axis], old[axis] + (1 - end) * old[axis + 2]];
    const side = tidy(Math.max(end ? edge - anchor : anchor - edge, least));
    return { box: withSide(old, axis, side, area).with(axis, end ? anchor : tidy(anchor - side)) };
  });
}

function drawing(editor, from) {
  const [snapper, extents] = [snapperFor(editor, null), [editor.plant.width, editor.plant.height]];
  let box = null;
  return {
    move(event, point) {
      const [across, up] = extents.map((extent, axis) => {
        const ends = [from[axis], point[axis]].sort((one, two) => one - two);
        return ends.map((value, end) => Math.min(Math.max(snaps(event) ? snapper.edge(axis, end, value) : value, 0), extent));
      });
      box = [across[0], up[0], tidy(across[1] - across[0]), tidy(up[1] - up[0])];
      editor.floor.drawOverlay(box);
    },
    drop() {
      if (box && Math.min(box[2], box[3]) > 0) addObstacle(editor, editor.tool === "aisle", box);
      editor.setTool("select");
    },
  };
}

function gestureFor(editor, down) {
  const [from, item, { axis, end }] = [editor.floor.pointAt(down), itemAt(down), down.target.dataset];
  if (down.button === 1 || editor.search) return panning(editor.floor, down);
  if (axis && editor.tool === "select") return resizing(editor, editor.selected, Number(axis), Number(end));
  editor.select(editor.tool === "select" ? item : null, true);
  if (editor.tool !== "select") return drawing(editor, from);
  return item ? dragging(editor, item, from) : panning(editor.floor, down);
}

export function followPointer(root, current) {
  root.addEventListener("pointerdown", (down) => {
    const editor = current();
    if (down.button > 1 || editor.isDragging) return;
    down.preventDefault();
    // What is typed in a field counts first.
    document.activeElement.blur();
    const [gesture, listening] = [gestureFor(editor, down), new AbortController()];
    const on = (name, hear) => addEventListener(name, hear, { signal: listening.signal, capture: true });
    let hasMoved = false;
    const end = (drops) => {
      listening.abort();
      editor.isDragging = false;
      if (!(drops && hasMoved && gesture.drop?.())) editor.draw();
    };
    editor.isDragging = true;
    root.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLACK;
      if (hasMoved) gesture.move(event, editor.floor.pointAt(event));
    });
    on("pointerup", () => end(true));
    on("pointercancel", () => end(false));
    on("keydown", (event) => {
      event.stopPropagation();
      if (event.key === "Escape") end(false);
    });
  });
  const zoom = (event) => {
    event.preventDefault();
    const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
    if (!current().isDragging) current().floor.zoom(factor, [event.clientX, event.clientY]);
  };
  root.addEventListener("wheel", zoom, { passive: false });
}
