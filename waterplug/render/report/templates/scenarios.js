

const picker = document.querySelector(".picker select");

// A flowsheet is drawn once. Its texts hold a variant for all scenarios, and then one for each.
function relabel(figure, name) {
  const variant = JSON.parse(figure.dataset.scenarios).indexOf(name) + 1;
  if (name === undefined) delete figure.dataset.caption;
  else figure.dataset.caption = variant ? `Flows in ${name}` : `This network has no scenario ${name}`;
  for (const idle of figure.querySelectorAll(".idle")) idle.classList.remove("idle");
  for (const group of figure.querySelectorAll("[data-variants]")) {
    const text = group.dataset.variants.split("|")[variant];
    group.firstElementChild.textContent = text;
    if (variant && /^(dry|stopped|–)/.test(text)) group.closest(".connection, .node").classList.add("idle");
  }
}

function pickScenario() {
  const name = picker.selectedOptions[0].dataset.name;
  const page = document.querySelector("article.point:not([hidden])") ?? document;
  for (const figure of page.querySelectorAll("[data-scenarios]")) relabel(figure, name);
  for (const cell of page.querySelectorAll(".picked")) cell.classList.remove("picked");
  const head = [...page.querySelectorAll(".flows [data-name]")].find((each) => each.dataset.name === name);
  const table = head?.closest("table");
  for (const row of table?.rows ?? []) row.cells[head.cellIndex]?.classList.add("picked");
  document.querySelector(".picker .note").textContent = [...(table?.tBodies[0].rows ?? [])]
    .map((row) => `${row.cells[0].textContent}: ${row.cells[head.cellIndex].textContent}`)
    .join(" · ");
}

picker.addEventListener("change", pickScenario);
// The choice holds when another point is shown, or is unpacked.
const watcher = new MutationObserver(pickScenario);
for (const panel of panels) watcher.observe(panel, { attributeFilter: ["hidden"], childList: true });

