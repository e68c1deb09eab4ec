// Joins an explorer to the trait `values` of its widget, in both directions.
function renderWidget(spec, names, { model, el }) {
  const root = el.appendChild(document.createElement("div"));
  root.className = "simcore-explorer mathjax_ignore tex2jax_ignore";

  const show = start(root, spec);
  root.addEventListener("input", () => {
    const { values } = root.numbers;
    model.set("values", Object.fromEntries(names.map((name, i) => [name, values[i]])));
    model.save_changes();
  });
  const followPython = () => show(names.map((name) => model.get("values")[name]));
  model.on("change:values", followPython);
  followPython();
  return () => model.off("change:values", followPython);
}
