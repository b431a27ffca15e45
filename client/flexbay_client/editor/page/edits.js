// The edits of a draft. `editor` is an Editor.

import { announce, byId } from "./dom.js";
import { inside, isSame, roundStep, tidy, turned, withSide } from "./geometry.js";

export function refusesToMove(editor, item) {
  const isPinned = item.kind === "department" && editor.work.draft.pins.includes(item.index);
  if (isPinned) announce([`${editor.plant.departments[item.index].name} is pinned. Unpin it to move it.`], "hint");
  return isPinned;
}

// The area that a change of shape keeps; 0 for an obstacle, which has none to keep.
export const areaOf = (editor, item) => (item.kind === "department" ? editor.plant.departments[item.index].areas[editor.period] : 0);

function floorsWith(editor, index, boxIn) {
  return editor.work.draft.floors.map((floor, period) => {
    const box = floor[index] && boxIn(period, floor[index]);
    return box ? floor.with(index, box) : floor;
  });
}

export function place(editor, item, box) {
  const { work, plant, period: now } = editor;
  if (item.kind === "obstacle") {
    const fitting = inside(plant, [box[0], box[1], Math.min(box[2], plant.width), Math.min(box[3], plant.height)]);
    return work.edit({ obstacles: work.draft.obstacles.with(item.index, { ...work.draft.obstacles[item.index], box: fitting }) });
  }
  if (refusesToMove(editor, item)) return false;
  const reach = plant.single_layout ? "all" : byId("reach").value;
  const { areas } = plant.departments[item.index];
  const floors = floorsWith(editor, item.index, (period) => {
    if (period !== now && (reach === "one" || (reach === "later" && period < now))) return null;
    // Where it needs more room than now, it grows from the same corner.
    const scale = Math.sqrt(areas[period] / (box[2] * box[3]));
    return scale > 1 && areas[period] > areas[now] ? inside(plant, [box[0], box[1], box[2] * scale, box[3] * scale]) : box;
  });
  return work.edit({ floors });
}

export function turn(editor, item) {
  if (item.kind === "obstacle" || editor.plant.departments[item.index].may_turn) {
    place(editor, item, inside(editor.plant, turned(editor.floor.boxOf(item))));
  }
}

export function putBack(editor, item) {
  const today = item.kind === "department" && editor.plant.departments[item.index].today;
  if (today) place(editor, item, today);
}

// A pin holds the present rectangle in every period.
export function togglePin(editor, item) {
  const { work } = editor;
  const box = editor.floor.boxOf(item);
  if (item.kind !== "department") return;
  if (work.draft.pins.includes(item.index)) work.edit({ pins: work.draft.pins.filter((index) => index !== item.index) });
  else work.edit({ pins: [...work.draft.pins, item.index], floors: floorsWith(editor, item.index, (_, old) => (isSame(old, box) ? null : box)) });
}

// Move by whole steps of the grid or, if it `reshapes`, change a side by them.
export function nudge(editor, item, axis, steps, reshapes) {
  const box = [...editor.floor.boxOf(item)];
  const change = steps * roundStep(5 / editor.floor.scale);
  if (!reshapes) return place(editor, item, inside(editor.plant, box.with(axis, tidy(box[axis] + change))));
  return resize(editor, item, axis, tidy(box[axis + 2] + change));
}

export function resize(editor, item, axis, side) {
  const isRigid = item.kind === "department" && editor.plant.departments[item.index].is_machine;
  return side > 0 && !isRigid && place(editor, item, withSide(editor.floor.boxOf(item), axis, side, areaOf(editor, item)));
}

// Without a box, it is put in the middle of the hall.
export function addObstacle(editor, isAisle, box) {
  const { work, plant } = editor;
  const side = roundStep(Math.min(plant.width, plant.height) / 25);
  const names = new Set(work.draft.obstacles.map((each) => each.name));
  const nameOf = (number) => `${isAisle ? "Aisle" : "Obstacle"} ${number}`;
  let number = 1;
  while (names.has(nameOf(number))) number += 1;
  box ??= isAisle ? [0, plant.height / 2, plant.width, side] : [plant.width / 2, plant.height / 2, side, side];
  work.edit({ obstacles: [...work.draft.obstacles, { name: nameOf(number), box: inside(plant, box), is_aisle: isAisle }] });
  editor.select({ kind: "obstacle", index: work.draft.obstacles.length - 1 }, true);
}

export function remove(editor, item) {
  if (item.kind !== "obstacle") return;
  editor.select(null, true);
  editor.work.edit({ obstacles: editor.work.draft.obstacles.toSpliced(item.index, 1) });
}

export function removeNewAisle({ work }, index) {
  work.edit({ new_aisles: work.draft.new_aisles.toSpliced(index, 1) });
}

export function rename(editor, item, name) {
  const { obstacles } = editor.work.draft;
  editor.work.edit({ obstacles: obstacles.with(item.index, { ...obstacles[item.index], name: name.toWellFormed().trim() }) });
}
