// What stands beside the floor: the cost, the broken limits, the new aisles, and the selection.

import { button, byId, html, money, mood, newAisleName, PART_NAMES, rounded, signed } from "./dom.js";

const FIELDS = ["x", "y", "width", "height"];

export function showPlant(editor) {
  const { plant } = editor;
  byId("title").textContent = plant.name || "Floor plan";
  document.title = `${plant.name || "Floor plan"} – flexbay`;
  byId("periods").replaceChildren(...plant.periods.map((name, index) => button(name, () => editor.showPeriod(index))));
  byId("legend").replaceChildren(
    ...plant.devices.flatMap((device) => {
      const stroke = html("i");
      stroke.style.borderColor = device.colour;
      return [stroke, device.name];
    }),
  );
  byId("show-tradeoff").hidden = !plant.departments.some((each) => each.today);
  byId("reach").parentElement.hidden = plant.single_layout || plant.periods.length < 2;
}

export const movesOf = (result) => result.periods.reduce((sum, period) => sum + period.moves.length, 0);

export function showCost(editor) {
  const { result, plant, earlier, today } = editor;
  const [total, broken] = [result?.cost?.total, result?.violations.length];
  const change = (other, words) => {
    const share = other ? ` (${signed((100 * (total - other)) / other, (value) => value.toFixed(1))}%)` : "";
    return total === undefined || other == null ? [] : [html("span", { class: broken ? "" : mood(total - other) }, `${signed(total - other)}${share} ${words}`)];
  };
  byId("total").textContent = total === undefined ? "…" : money(total);
  byId("total").className = editor.priced !== editor.work.draft ? "stale" : broken ? "broken" : "";
  byId("verdict").textContent = !result ? "Pricing…" : broken ? "Breaks limits" : "Keeps all limits";
  byId("verdict").classList.toggle("worse", !!broken);
  byId("changes").replaceChildren(...change(today, "against no change"), ...change(earlier, "by the last step"));
  const rows = !result?.cost
    ? []
    : [
        ...plant.cost_parts.slice(0, -1).map((part) => [PART_NAMES[part], money(result.cost[part])]),
        ["Moves in all periods", movesOf(result)],
        ...plant.devices.map((device, index) => [`${device.name}, ${plant.periods[editor.period]}`, result.periods[editor.period].fleet[index]]),
      ];
  byId("parts").replaceChildren(...rows.map(([name, value]) => html("tr", {}, html("th", { scope: "row" }, name), html("td", {}, value))));
  showViolations(editor);
  showWarnings(result?.warnings ?? []);
  showTraffic(result?.periods[editor.period]);
}

function showWarnings(lines) {
  byId("cautions").hidden = !lines.length;
  byId("warnings").replaceChildren(...lines.map((line) => html("li", {}, line)));
}

function showNewAisles({ work, search }) {
  const aisles = work.draft.new_aisles;
  const list = byId("new-aisles");
  byId("laid").hidden = !aisles.length;
  byId("laid").inert = !!search;
  // New rows would take the focus from a button.
  if (list.dataset.shown === (list.dataset.shown = JSON.stringify(aisles))) return;
  const row = (box, index) =>
    html(
      "li",
      {},
      html("span", {}, `${newAisleName(index)}: `, html("span", { class: "quiet" }, `${rounded(box[2])} × ${rounded(box[3])}`)),
      html("button", { type: "button", value: index, "aria-label": `Remove ${newAisleName(index)}` }, "×"),
    );
  list.replaceChildren(...aisles.map(row));
}

function showTraffic({ busiest = [], stretches = [] } = {}) {
  const row = ([aisle, ends, amount]) =>
    html("tr", {}, html("th", { scope: "row" }, `${aisle} `, html("span", { class: "quiet" }, ends)), html("td", {}, rounded(amount).toLocaleString("en-US")));
  byId("traffic").hidden = !busiest.length;
  byId("busiest").replaceChildren(...busiest.map(row));
  byId("legend").style.visibility = stretches.length ? "hidden" : "";
}

function showViolations(editor) {
  const { violations = [] } = editor.result ?? {};
  const seen = new Set();
  // The same fault in several periods is told once, and that of the shown period first.
  const distinct = violations
    .toSorted((one, two) => (two.period === editor.period) - (one.period === editor.period))
    .filter(({ text }) => !seen.has(text) && seen.add(text));
  const told = ({ period, text }) => (period === editor.period ? text : `${editor.plant.periods[period]}: ${text}`);
  const goTo = ({ period, departments }) => () => {
    editor.showPeriod(period);
    if (departments.length) editor.select({ kind: "department", index: departments[0] }, true);
  };
  byId("limits").hidden = !violations.length;
  byId("violations").replaceChildren(...distinct.map((each) => html("li", {}, button(told(each), goTo(each)))));
  [...byId("periods").children].forEach((node, period) => {
    node.setAttribute("aria-pressed", period === editor.period);
    node.classList.toggle("broken", violations.some((each) => each.period === period));
  });
}

function showChoices(editor) {
  const { plant, work, selected } = editor;
  const nameOf = ({ kind, index }) => (kind === "department" ? plant.departments[index] : work.draft.obstacles[index]).name || `Obstacle ${index + 1}`;
  const choices = [["", "Nothing: click on the floor, or choose"], ...editor.items().map((item) => [`${item.kind} ${item.index}`, nameOf(item)])];
  const list = byId("selection");
  if (list.dataset.choices !== (list.dataset.choices = JSON.stringify(choices))) {
    list.replaceChildren(...choices.map(([value, name]) => html("option", { value }, name)));
  }
  list.value = selected ? `${selected.kind} ${selected.index}` : "";
}

export function showControls(editor) {
  const { work, selected, search } = editor;
  byId("undo").disabled = !work.past.length || !!search;
  byId("redo").disabled = !work.future.length || !!search;
  byId("optimise").textContent = search ? "Stop" : "Optimise";
  byId("progress").hidden = !search;
  byId("max-moves").disabled = byId("along-aisles").disabled = byId("show-tradeoff").disabled = !!search;
  byId("along-aisles").checked = work.draft.along_aisles;
  const hasAisles = work.draft.along_aisles || work.draft.obstacles.some((obstacle) => obstacle.is_aisle);
  byId("along-aisles").parentElement.hidden = editor.plant.has_doors || !hasAisles;
  fill(byId("max-moves"), work.draft.max_moves ?? "");
  showChoices(editor);
  showNewAisles(editor);
  const form = byId("inspector");
  form.hidden = !selected;
  form.inert = byId("variants").inert = byId("tools").inert = !!search;
  if (!selected) return;
  const [box, department] = [editor.floor.boxOf(selected), selected.kind === "department" && editor.plant.departments[selected.index]];
  const isPinned = !!department && work.draft.pins.includes(selected.index);
  FIELDS.forEach((name, at) => {
    fill(form.elements[name], rounded(box[at]));
    form.elements[name].disabled = isPinned || (at > 1 && !!department?.is_machine);
  });
  fill(form.elements.label, department ? "" : work.draft.obstacles[selected.index].name);
  byId("name-field").hidden = byId("remove").hidden = !!department;
  byId("pin").hidden = !department;
  byId("pin").setAttribute("aria-pressed", isPinned);
  byId("turn").disabled = isPinned || department?.may_turn === false;
  byId("put-back").hidden = !department?.today;
  byId("put-back").disabled = isPinned;
  const kind = department?.is_machine ? "A machine of fixed size." : `A new side keeps its area of ${department && rounded(department.areas[editor.period])}.`;
  byId("facts").textContent = department ? kind : "";
}

// A field keeps what is being typed in it until the value behind it changes.
function fill(field, value) {
  if (field.dataset.shown !== String(value) || field !== document.activeElement) field.value = field.dataset.shown = value;
}

export function showReading({ reading = [], faults = [] }) {
  byId("faults").replaceChildren(...faults.map((text) => html("li", {}, text)));
  byId("reading-title").textContent = faults.length ? "These files have faults" : "How the files were read";
  byId("tables").replaceChildren(
    ...reading.flatMap(({ title, details }) => [html("h3", {}, title), html("ul", {}, ...details.map((text) => html("li", {}, text)))]),
  );
  byId("reading").showModal();
}
