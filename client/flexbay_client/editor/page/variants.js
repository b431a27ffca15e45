// Named variants, and two plans side by side.

import { ask } from "./api.js";
import { button, byId, html, money, mood, PART_NAMES, signed } from "./dom.js";
import { Floor } from "./floor.js";
import { movesOf } from "./panels.js";

export function showVariants(editor) {
  const { work } = editor;
  const remove = (variant) => () => {
    if (!confirm(`Remove ${variant.name}?`)) return;
    work.setVariants(work.variants.filter((each) => each !== variant));
    showVariants(editor);
  };
  byId("variants").replaceChildren(
    ...work.variants.map((variant) =>
      html(
        "li",
        {},
        button(variant.name, () => work.edit(variant.draft), { title: "Show this variant on the floor" }),
        html("span", {}, variant.total == null ? "" : money(variant.total)),
        button("×", remove(variant), { "aria-label": `Remove ${variant.name}` }),
      ),
    ),
  );
}

export async function keepVariant(editor, wish) {
  const { work } = editor;
  const isTaken = (name) => work.variants.some((each) => each.name === name);
  let name = wish;
  for (let number = wish ? 2 : 1; !name || isTaken(name); number += 1) name = `${wish || "Variant"} ${number}`;
  const variant = { name, draft: work.draft, total: editor.priced === work.draft ? editor.result?.cost?.total : null };
  work.setVariants([...work.variants, variant]);
  showVariants(editor);
  const result = await ask("price", { key: work.key, draft: variant.draft, is_exact: true }).catch(() => null);
  variant.total = result?.cost?.total ?? variant.total;
  work.setVariants(work.variants);
  showVariants(editor);
}

function comparisonRows(plant, results, period) {
  const whole = (value) => value.toFixed(0);
  const row = (name, figure, format, attributes = {}) => {
    const [first, second] = results.map((result) => (result.cost ? figure(result) : NaN));
    const cells = [first, second].map((value) => html("td", {}, Number.isNaN(value) ? "–" : format(value)));
    const change = Number.isNaN(second - first) ? "" : signed(second - first, format);
    return html("tr", attributes, html("th", { scope: "row" }, name), ...cells, html("td", { class: format === money ? mood(second - first) : "" }, change));
  };
  const moved = results.map((result) => (result.periods[period]?.moves ?? []).map((index) => plant.departments[index].name));
  const listed = (names) => names.slice(0, 8).join(", ") + (names.length > 8 ? ` and ${names.length - 8} more` : "") || "none";
  const words = (name, texts) => html("tr", {}, html("th", { scope: "row" }, name), ...texts.map((text) => html("td", {}, text)), html("td"));
  return [
    ...plant.cost_parts.map((part) => row(PART_NAMES[part], (result) => result.cost[part], money, part === "total" ? { class: "sum" } : {})),
    row("Moves in all periods", movesOf, whole),
    words(`Moved in ${plant.periods[period]}`, moved.map(listed)),
    ...plant.devices.map((device, index) => row(`${device.name} in ${plant.periods[period]}`, (result) => result.periods[period].fleet[index], whole)),
    words("Limits", results.map((result) => (result.violations.length ? `${result.violations.length} broken` : "all kept"))),
  ];
}

export function compare(editor) {
  const { work, plant } = editor;
  const [dialog, periods] = [byId("comparison"), byId("compared-period")];
  const plans = [{ name: "As opened", draft: work.opened }, ...work.variants, { name: "On screen", draft: work.draft }];
  const options = (names) => names.map((name, value) => html("option", { value }, name));
  const [lists, table, prices] = [[...dialog.querySelectorAll(".pair select")], dialog.querySelector("table"), new Map()];
  const chosen = work.variants.length > 1 ? [plans.length - 3, plans.length - 2] : [plans.length - 2, plans.length - 1];
  lists.forEach((list, side) => {
    list.replaceChildren(...options(plans.map((plan) => plan.name)));
    list.value = chosen[side];
  });
  periods.replaceChildren(...options(plant.periods));
  periods.value = editor.period;
  dialog.showModal();
  const floors = [...dialog.querySelectorAll("svg")].map((root) => new Floor(root, plant));
  let turn = 0;
  const priceOf = ({ draft }) => prices.get(draft) ?? prices.set(draft, ask("price", { key: work.key, draft, is_exact: true })).get(draft);
  dialog.onchange = async () => {
    const [own, pair, period] = [++turn, lists.map((list) => plans[list.value]), Number(periods.value)];
    const draw = (results) =>
      floors.forEach((floor, side) => {
        floor.scene = { draft: pair[side].draft, period, result: results[side], flowCount: 1, showsOrigins: false };
        floor.fit();
      });
    draw([]);
    table.replaceChildren(html("caption", {}, "Pricing…"));
    try {
      const results = await Promise.all(pair.map(priceOf));
      if (own !== turn) return;
      draw(results);
      const head = html("tr", {}, html("td"), ...[...pair.map((plan) => plan.name), "Difference"].map((name) => html("td", {}, name)));
      table.replaceChildren(html("thead", {}, head), html("tbody", {}, ...comparisonRows(plant, results, period)));
    } catch (failure) {
      prices.clear();
      table.replaceChildren(html("caption", {}, failure.message));
    }
  };
  dialog.onchange();
}
