// The settings as a form, made from the declarations.
import { box, button, html } from "./dom.js";
import { MOST_STRATEGIES, PAPERS_PARAMS, written } from "./settings.js";
/** @import { Entries, Field, Spec } from "./settings.js" */
/** @import { View } from "./instrument.js" */

const FIRST_GUESS = "10"; // for a strategy's parameters, which have no defaults

/** @param {string} name @param {Field} field @param {string} value */
function textField(name, { help }, value) {
  const input = html("input", { name, value, autocomplete: "off", autocapitalize: "off" });
  return html("label", {}, html("b", {}, name), input, html("small", {}, help));
}

export class Form {
  element = box("form");
  rows = box("strategies");

  /** @param {Spec} spec @param {View} view @param {() => void} changed */
  constructor(spec, view, changed) {
    this.spec = spec;
    this.view = view;
    this.changed = changed;
    this.element.addEventListener("change", changed);
    this.add = button("Add a strategy", () => {
      this.rows.append(this.row("NM"));
      this.rows.lastElementChild?.querySelector("select")?.focus();
      this.rowsChanged();
    }, { hidden: Boolean(view.roles) });
  }

  /** @param {Entries} entries */
  write(entries) {
    const { spec, view } = this, given = new Map(entries);
    /** @type {Record<string, Field>} */
    const fields = { ...spec.params, ...view.replicated && { replicates: spec.replicates } };
    const names = Object.keys(fields).filter((name) => !view.unused?.includes(name));
    const others = names.filter((name) => name !== "replicates" && !PAPERS_PARAMS.includes(name));
    /** @param {string[]} some */
    const grid = (some) =>
      box(
        "fields",
        ...some.map((name) => {
          const usual = fields[name].default;
          return textField(
            name,
            fields[name],
            given.get(name) ?? (usual === null ? "" : written(usual)),
          );
        }),
      );
    const more = html(
      "details",
      { open: others.some((name) => given.has(name)) },
      html("summary", {}, `More: ${others.join(", ")}`),
      grid(others),
    );
    const strategies = entries.filter(([name]) => name === "strategy");
    this.rows.replaceChildren(...strategies.map(([, text], i) => this.row(text, view.roles?.[i])));
    this.element.replaceChildren(
      grid(names.filter((name) => !others.includes(name))),
      more,
      this.rows,
      this.add,
    );
    this.add.disabled = strategies.length >= MOST_STRATEGIES;
  }

  /** @returns {Entries} */
  read() {
    const inputs = [...this.element.querySelectorAll(".fields input")];
    const strategies = [...this.rows.children].map((row) => {
      const values = [...row.querySelectorAll("input")].map(({ value }) => value);
      return ["strategy", `${row.querySelector("select")?.value}(${values.join()})`];
    });
    const numbers = /** @type {HTMLInputElement[]} */ (inputs).map((
      { name, value },
    ) => [name, value]);
    return /** @type {Entries} */ ([...numbers, ...strategies]);
  }

  /** @param {string} text such as "SIM(10)" @param {string} [role] */
  row(text, role) {
    const { strategies, shapes } = this.spec, [name, ...values] = text.split(/[(,)]\s*/);
    const options = Object.keys(strategies).map((each) =>
      html("option", { selected: each === name }, each)
    );
    const help = html("small"), shape = box("shape");
    const select = html("select", { change: () => fill([]) }, ...options);
    /** @param {string[]} values */
    const fill = (values) => {
      const kept = new Map(
        [...shape.querySelectorAll("input")].map((input) => [input.name, input.value]),
      );
      help.textContent = strategies[select.value].help;
      shape.replaceChildren(...strategies[select.value].shape.map(
        (key, i) => textField(key, shapes[key], values[i] ?? kept.get(key) ?? FIRST_GUESS),
      ));
    };
    fill(values);
    const remove = button("Remove", () => {
      row.remove();
      this.rowsChanged();
      this.add.focus();
    }, { hidden: Boolean(role) });
    const row = box(
      "strategy",
      html("label", {}, html("b", {}, role ?? "strategy"), select, help),
      shape,
      remove,
    );
    return row;
  }

  rowsChanged() {
    this.add.disabled = this.rows.children.length >= MOST_STRATEGIES;
    this.changed();
  }
}
