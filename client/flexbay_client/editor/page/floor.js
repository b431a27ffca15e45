// Draws a floor to scale. An item is {kind: "department" or "obstacle", index}.

import { newAisleName, rounded, set, svg } from "./dom.js";
import { centre, isSame, roundStep } from "./geometry.js";

const LAYERS = ["ground", "new-aisles", "obstacles", "departments", "marks", "flows", "doors", "labels", "overlay"];
const MARGIN = 34;
const MAX_ALL_FLOWS = 1500;
const measure = document.createElement("canvas").getContext("2d");
measure.font = "100px system-ui, Helvetica, Arial, sans-serif";

// Return a name's ways to be written: on one line, and on two. Widths are in font sizes.
function spellings(name) {
  const words = name.split(" ");
  const way = (lines) => ({ lines, width: Math.max(...lines.map((line) => measure.measureText(line).width)) / 100 });
  const broken = words.slice(1).map((_, at) => way([words.slice(0, at + 1).join(" "), words.slice(at + 1).join(" ")]));
  return [way([name]), ...broken.sort((one, two) => one.width - two.width).slice(0, 1)];
}

function bestFit(ways, width, height) {
  let best = { size: 0 };
  for (const [along, across, turn] of [[width, height, 0], [height, width, -90]]) {
    for (const { lines, width: needed } of ways) {
      const size = Math.min((along - 5) / needed, (across - 3) / (1.15 * lines.length), 13);
      if (size > best.size * (turn && !best.turn ? 1.3 : 1.05)) best = { size, lines, turn };
    }
  }
  return best;
}

export class Floor {
  constructor(root, plant) {
    Object.assign(this, { root, plant, scale: 1, pan: [0, 0], world: svg("g"), layers: {}, drawn: [], scene: null });
    for (const name of LAYERS) this.world.append((this.layers[name] = svg("g", { class: name })));
    root.replaceChildren(this.world);
    this.spellings = plant.departments.map((each) => spellings(each.name));
    this.departments = plant.departments.map((each, index) => {
      const node = this.#item("department", index, svg("path", { class: "corner" }));
      node.firstChild.setAttribute("fill", each.colour);
      this.layers.departments.append(node);
      return node;
    });
    this.labels = plant.departments.map((each) => this.layers.labels.appendChild(svg("text", { stroke: each.colour })));
  }

  #item(kind, index, extra) {
    const attributes = { class: `item ${kind}`, "data-kind": kind, "data-index": index };
    const node = svg("g", attributes, svg("rect"), extra, svg("title"));
    return this.root.hasAttribute("tabindex") ? set(node, { tabindex: -1, role: "button" }) : node;
  }

  nodeOf(item) {
    return item.kind === "department" ? this.departments[item.index] : this.layers.obstacles.children[item.index];
  }

  fit() {
    const { width, height } = this.root.getBoundingClientRect();
    this.scale = Math.max(Math.min((width - 2 * MARGIN) / this.plant.width, (height - 2 * MARGIN) / this.plant.height), 1e-12);
    this.fitted = this.scale;
    this.pan = [(width - this.plant.width * this.scale) / 2, (height - this.plant.height * this.scale) / 2];
    this.draw(this.scene);
  }

  // Zoom about a point of the window, by default the picture's middle.
  zoom(factor, client) {
    const { left, top, width, height } = this.root.getBoundingClientRect();
    const about = client ? [client[0] - left, client[1] - top] : [width / 2, height / 2];
    const scale = Math.min(Math.max(this.scale * factor, this.fitted / 2), this.fitted * 60);
    this.pan = this.pan.map((value, axis) => about[axis] - ((about[axis] - value) * scale) / this.scale);
    this.scale = scale;
    this.draw(this.scene);
  }

  panTo(pan) {
    this.pan = pan;
    this.world.setAttribute("transform", `translate(${pan})`);
  }

  // Pan so that a box's centre can be seen.
  reveal(box) {
    const { width, height } = this.root.getBoundingClientRect();
    const at = this.#point(centre(box)).map((value, axis) => value + this.pan[axis]);
    if (at[0] < 0 || at[1] < 0 || at[0] > width || at[1] > height) this.panTo([this.pan[0] + width / 2 - at[0], this.pan[1] + height / 2 - at[1]]);
  }

  pointAt(event) {
    const { left, top } = this.root.getBoundingClientRect();
    return [(event.clientX - left - this.pan[0]) / this.scale, this.plant.height - (event.clientY - top - this.pan[1]) / this.scale];
  }

  #point([x, y]) {
    return [x * this.scale, (this.plant.height - y) * this.scale];
  }

  #frame(box) {
    const [x, y] = this.#point([box[0], box[1] + box[3]]);
    return { x, y, width: box[2] * this.scale, height: box[3] * this.scale };
  }

  // A scene is {draft, period, result, selected, flowCount, showsOrigins}.
  draw(scene) {
    this.scene = scene;
    if (!scene) return;
    const { draft, period, result } = scene;
    this.panTo(this.pan);
    this.boxes = [...draft.floors[period]];
    this.#drawGround();
    this.#drawNewAisles();
    this.#drawObstacles();
    const broken = new Set(result?.violations.filter((each) => each.period === period).flatMap((each) => each.departments));
    const moved = new Set(result?.periods[period]?.moves);
    this.departments.forEach((node, index) => {
      const states = { pinned: draft.pins.includes(index), broken: broken.has(index), moved: moved.has(index) };
      for (const [name, is] of Object.entries(states)) node.classList.toggle(name, is);
      this.#drawDepartment(index, Object.keys(states).filter((name) => states[name]));
    });
    this.#drawMarks();
    this.#drawFlows();
    this.#drawDoors();
    this.drawOverlay(scene.selected && this.boxOf(scene.selected));
  }

  boxOf(item) {
    return item.kind === "department" ? this.scene.draft.floors[this.scene.period][item.index] : this.scene.draft.obstacles[item.index]?.box;
  }

  // Show an item elsewhere while it is dragged. Only what touches it is drawn again.
  preview(item, box, guides) {
    if (item.kind === "department") {
      this.boxes[item.index] = box;
      this.#drawDepartment(item.index, []);
      for (const door of this.layers.doors.querySelectorAll(`[data-department="${item.index}"]`)) door.remove();
      for (const arrow of this.arrows) if (arrow.flow[0] === item.index || arrow.flow[1] === item.index) this.#aim(arrow);
    } else {
      set(this.nodeOf(item).firstChild, this.#frame(box));
    }
    this.drawOverlay(box, guides);
  }

  #drawGround() {
    const { width, height } = this.plant;
    if (this.groundScale === this.scale) return;
    this.groundScale = this.scale;
    const step = roundStep(48 / this.scale);
    const ticks = (extent) => Array.from({ length: Math.floor(extent / step + 1e-9) + 1 }, (_, at) => at * step);
    const [right, bottom] = [width * this.scale, height * this.scale];
    const lines = [...ticks(width).map((x) => `M${x * this.scale} 0V${bottom}`), ...ticks(height).map((y) => `M0 ${bottom - y * this.scale}H${right}`)];
    // A dock's name stands where the ruler's figures do.
    const clear = (along, across) => (at) =>
      this.plant.docks.every((dock) => dock[across] * this.scale > 1 || Math.abs(dock[along] - at) * this.scale > 4 * dock.name.length + 8);
    this.layers.ground.replaceChildren(
      svg("rect", { class: "hall", width: right, height: bottom }),
      svg("path", { class: "grid", d: lines.join("") }),
      svg("rect", { class: "hall", width: right, height: bottom, "fill-opacity": 0 }),
      svg(
        "g",
        { class: "ruler" },
        ...ticks(width).filter(clear("x", "y")).map((x) => svg("text", { x: x * this.scale, y: bottom + 15 }, rounded(x))),
        ...ticks(height).slice(1).filter(clear("y", "x")).map((y) => svg("text", { x: -14, y: bottom - y * this.scale + 3 }, rounded(y))),
      ),
    );
  }

  #drawObstacles() {
    const { obstacles } = this.scene.draft;
    const layer = this.layers.obstacles;
    while (layer.children.length > obstacles.length) layer.lastChild.remove();
    obstacles.forEach(({ name, box, is_aisle: isAisle }, index) => {
      const node = layer.children[index] ?? layer.appendChild(this.#item("obstacle", index, svg("text")));
      const [rect, label, title] = node.children;
      const frame = this.#frame(box);
      const long = Math.max(frame.width, frame.height);
      title.textContent = `${name || (isAisle ? "Aisle" : "Obstacle")}: ${rounded(box[2])} × ${rounded(box[3])}`;
      set(node, { class: `item ${isAisle ? "aisle" : "obstacle"}${long < 14 ? " small" : ""}`, "aria-label": title.textContent });
      set(rect, frame);
      this.#writeName(label, name, box, isAisle);
    });
  }

  #writeName(label, name, box, isAisle) {
    const frame = this.#frame(box);
    const [short, long] = [frame.width, frame.height].sort((one, two) => one - two);
    const upright = isAisle ? frame.width < frame.height : frame.width < 7 * name.length;
    // An aisle's name keeps off its middle, where others cross and the traffic runs.
    const offset = isAisle ? { x: -(long - 7 * name.length) / 4, y: Math.min(11 - short / 2, 4) } : { x: 0, y: 4 };
    set(label, { ...offset, transform: `translate(${this.#point(centre(box))}) rotate(${upright ? -90 : 0})` });
    label.textContent = short >= 11 && long > 7 * name.length ? name : "";
  }

  #drawNewAisles() {
    const { draft, period, result } = this.scene;
    const violations = result?.violations.filter((violation) => violation.period === period) ?? [];
    const rects = [];
    const labels = [];
    draft.new_aisles.forEach((box, index) => {
      const name = newAisleName(index);
      const isBroken = violations.some((violation) => violation.new_aisle === index);
      const title = svg("title", {}, `${name}: ${rounded(box[2])} × ${rounded(box[3])}`);
      rects.push(svg("rect", { class: isBroken ? "new-aisle broken" : "new-aisle", ...this.#frame(box) }, title));
      labels.push(svg("text"));
      this.#writeName(labels[index], name, box, true);
    });
    this.layers["new-aisles"].replaceChildren(...rects, ...labels);
  }

  #drawDoors() {
    const { period, result } = this.scene;
    const doors = result?.periods[period]?.doors ?? [];
    const mark = ({ department, box }) => svg("rect", { class: "door", "data-department": department, ...this.#frame(box) });
    this.layers.doors.replaceChildren(...doors.map(mark));
  }

  #drawDepartment(index, states) {
    const [node, label, box] = [this.departments[index], this.labels[index], this.boxes[index]];
    const [rect, corner, title] = node.children;
    // Laying out a label takes long, and most edits change one department.
    if (this.drawn[index] === (this.drawn[index] = `${box} ${states} ${this.scale}`)) return;
    node.style.display = label.style.display = box ? "" : "none";
    if (!box) return;
    const frame = this.#frame(box);
    const side = states.includes("moved") ? Math.min(12, frame.width / 3, frame.height / 3) : 0;
    set(rect, frame);
    set(corner, { d: `M${frame.x} ${frame.y}h${side}l${-side} ${side}z` });
    const where = `${rounded(box[2])} × ${rounded(box[3])} at ${rounded(box[0])}, ${rounded(box[1])}`;
    title.textContent = [`${this.plant.departments[index].name}: ${where}`, ...states].join(", ");
    node.setAttribute("aria-label", title.textContent);
    const { size, lines, turn } = bestFit(this.spellings[index], frame.width, frame.height);
    const rows = size < 6 ? [] : lines;
    set(label, { "font-size": size, transform: `translate(${this.#point(centre(box))}) rotate(${turn ?? 0})` });
    label.replaceChildren(...rows.map((line, at) => svg("tspan", { x: 0, y: size * (0.35 + 1.15 * (at - (rows.length - 1) / 2)) }, line)));
  }

  #drawMarks() {
    const { draft, period, selected, showsOrigins } = this.scene;
    const marks = this.plant.zones.map((zone) => svg("rect", { class: "zone", ...this.#frame(zone.box) }));
    const olds = this.plant.departments.map((each, index) => (period ? draft.floors[period - 1][index] : each.today));
    const moving = olds.map((_, index) => index).filter((index) => olds[index] && this.boxes[index] && !isSame(olds[index], this.boxes[index]));
    // Many old places would hide the floor.
    const shown = moving.length <= 25 ? moving : moving.filter((index) => selected?.kind === "department" && selected.index === index);
    for (const index of showsOrigins ? shown : []) {
      const d = `M${this.#point(centre(olds[index]))}L${this.#point(centre(this.boxes[index]))}`;
      marks.push(svg("rect", { class: "origin", ...this.#frame(olds[index]) }), svg("path", { class: "origin", d }));
    }
    for (const dock of this.plant.docks) {
      const [cx, cy] = this.#point([dock.x, dock.y]);
      const walls = [[dock.x, -15, 0, -90], [this.plant.width - dock.x, 15, 0, 90], [dock.y, 0, 17, 0], [this.plant.height - dock.y, 0, -15, 0]];
      const [, across, down, turn] = walls.reduce((best, wall) => (wall[0] < best[0] ? wall : best));
      const transform = `translate(${cx + across} ${cy + down}) rotate(${turn})`;
      marks.push(svg("circle", { class: "dock", cx, cy, r: 6 }), svg("text", { y: 3, transform }, dock.name));
    }
    this.layers.marks.replaceChildren(...marks);
  }

  #drawFlows() {
    const { result, period, selected, flowCount } = this.scene;
    const { flows = [], stretches = [] } = result?.periods[period] ?? {};
    const count = { all: MAX_ALL_FLOWS, 1: Math.max(30, Math.min(this.boxes.length / 2, 80)), 0: 0 }[flowCount];
    const isOwn = (flow) => selected?.kind === "department" && (flow[0] === selected.index || flow[1] === selected.index);
    this.arrows = flows
      .filter((flow, at) => (at < count && !stretches.length) || (count && isOwn(flow)))
      .map((flow) => {
        const colour = this.plant.devices[flow[3]]?.colour ?? "#0061a8";
        const thickness = 0.8 + ((this.boxes.length <= 30 ? 5 : 2.5) * flow[2]) / flows[0][2];
        return { flow, thickness, node: svg("path", { fill: colour, class: isOwn(flow) ? "own" : "" }) };
      });
    for (const arrow of this.arrows) this.#aim(arrow);
    this.layers.flows.classList.toggle("focused", selected?.kind === "department");
    const ways = (count ? stretches : []).map(([x, y, endX, endY, amount]) => {
      const [[x1, y1], [x2, y2]] = [this.#point([x, y]), this.#point([endX, endY])];
      return svg("line", { x1, y1, x2, y2, "stroke-width": 0.6 + ((this.boxes.length <= 60 ? 14 : 7) * amount) / stretches[0][4] });
    });
    this.layers.flows.replaceChildren(svg("g", { class: "ways" }, ...ways), ...this.arrows.map((arrow) => arrow.node));
  }

  #end(node) {
    const dock = this.plant.docks[node - this.boxes.length];
    return dock ? this.#point([dock.x, dock.y]) : this.#point(centre(this.boxes[node]));
  }

  // An arrow is bowed, so that opposite flows stay apart.
  #aim({ flow, thickness, node }) {
    const [[x, y], end] = [this.#end(flow[0]), this.#end(flow[1])];
    const length = Math.hypot(end[0] - x, end[1] - y);
    const [clear, head, half] = [Math.min(14, length / 5), Math.min(5 + 1.3 * thickness, length / 2), thickness / 2];
    const [tip, bow] = [length - clear, 0.12 * length];
    const [neck, side] = [tip - head, 0.22 * head];
    const shaft = (sign) => `${length / 2} ${bow + sign * half}`;
    const d = `M${clear} ${-half}Q${shaft(-1)} ${neck} ${side - half}V${side - head / 2}L${tip} 0L${neck} ${side + head / 2}V${side + half}Q${shaft(1)} ${clear} ${half}z`;
    set(node, { d, transform: `translate(${x} ${y}) rotate(${(Math.atan2(end[1] - y, end[0] - x) * 180) / Math.PI})` });
  }

  // Frame a box, with handles if the selected item can be resized.
  drawOverlay(box, guides = []) {
    const { selected, draft } = this.scene;
    const parts = [];
    guides.forEach((line, axis) => {
      const ends = axis ? [[0, line], [this.plant.width, line]] : [[line, 0], [line, this.plant.height]];
      if (line !== null) parts.push(svg("path", { class: "guide", d: `M${this.#point(ends[0])}L${this.#point(ends[1])}` }));
    });
    if (box) parts.push(svg("rect", { class: "frame", ...this.#frame(box) }));
    const isRigid = selected?.kind === "department" && (this.plant.departments[selected.index].is_machine || draft.pins.includes(selected.index));
    const isRoomy = box && Math.max(box[2], box[3]) * this.scale > 22;
    for (const [axis, end] of selected && isRoomy && !isRigid ? [[0, 0], [0, 1], [1, 0], [1, 1]] : []) {
      const at = centre(box);
      at[axis] = box[axis] + end * box[axis + 2];
      const [x, y] = this.#point(at);
      const cursor = axis ? "ns-resize" : "ew-resize";
      parts.push(svg("rect", { class: "handle", x: x - 4, y: y - 4, width: 8, height: 8, cursor, "data-axis": axis, "data-end": end }));
    }
    this.layers.overlay.replaceChildren(...parts);
  }
}
