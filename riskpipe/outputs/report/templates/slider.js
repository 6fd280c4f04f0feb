// The budget slider, and the totals and the list of projects that follow it.

// `onMove` is told of each new stop, and `locate` is given the rows of a project that the reader picks.
function offerBudgets(data, { onMove, locate }) {
  const { stops, plan } = data.budgets, slider = document.querySelector("#budgets input"), list = byId("projects");
  const byYear = data.layers[0].colourings.find((colouring) => colouring.name === "Plan year"), ofPlan = { ...byYear };

  function show(place) {
    const stop = stops[place];
    slider.value = place;
    slider.setAttribute("aria-valuetext", stop.label);
    data.budgets.other = place === plan ? null : stop;
    byId("budgets").classList.toggle("moved", place !== plan);
    byId("budget-label").textContent = stop.label;
    byId("budget-note").textContent = stop.note;
    byId("budget-totals").replaceChildren(...stop.totals.map(([label, text]) =>
      element("div", element("dt", label), element("dd", text))));
    list.replaceChildren(element("h3", stop.heading), ...stop.projects.map(({ id, name, about, rows }) =>
      styled("p", "project", link(name, () => locate(rows)), briefLink(data, id, "Brief"), element("small", about))));
    if (!byYear) return;
    const codes = Array.from(stop.years, (code) => code.codePointAt(0) - 48);
    Object.assign(byYear, place === plan ? ofPlan : { codes, title: `At ${stop.label}, replace in` });
  }

  const move = (place) => (show(place), onMove());
  Object.assign(slider, { max: stops.length - 1, oninput: () => move(Number(slider.value)) });
  byId("budget-reset").onclick = () => move(plan);
  byId("budgets").hidden = stops.length < 2;
  show(plan);
}

// What becomes of a cable at the slider's stop, if that is not the plan.
function atOtherBudget(data, { layer, row }) {
  if (!data.budgets?.other || layer !== data.layers[0]) return "";
  const { classes, codes } = layer.colourings[0], fate = codes[row] ? `replaced in ${classes[codes[row]][0]}` : "not replaced";
  return styled("p", "aside", `At ${data.budgets.other.label}, it is ${fate}. The figures below are those of the plan.`);
}
