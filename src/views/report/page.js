"use strict";
// The address holds the goal and the step, as `#3.5`, so that a step can be linked to.
const links = [...document.querySelectorAll("nav a")];
const sections = [...document.querySelectorAll("section")];
const [back, on, position] = ["back", "on", "position"].map((id) => document.getElementById(id));
let goal = 0;
let step = 0;

const clamp = (index, count) => Math.max(0, Math.min(index || 0, count - 1));

function mark(elements, chosen) {
  elements.forEach((element) => element.removeAttribute("aria-current"));
  elements[chosen]?.setAttribute("aria-current", "true");
  elements[chosen]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function show(newGoal, newStep) {
  if (sections.length === 0) return;
  sections[goal].hidden = true;
  goal = clamp(newGoal, sections.length);
  sections[goal].hidden = false;
  const lines = [...sections[goal].querySelectorAll(".line")];
  step = clamp(newStep, lines.length);
  mark(links, goal);
  mark(lines, step);
  const contents = lines[step]?.querySelector("template").content.cloneNode(true);
  if (contents) sections[goal].querySelector(".stage").replaceChildren(contents);
  position.textContent = contents ? `${step + 1} of ${lines.length}` : "";
  back.disabled = step === 0;
  on.disabled = step + 1 >= lines.length;
  history.replaceState(null, "", `#${goal}.${step}`);
}

function followAddress() {
  const [newGoal, newStep] = location.hash.slice(1).split(".").map((part) => parseInt(part, 10));
  show(newGoal, newStep);
}

document.addEventListener("click", ({ target }) => {
  const line = target.closest(".line");
  if (line) show(goal, [...sections[goal].querySelectorAll(".line")].indexOf(line));
  target.closest("figure")?.classList.toggle("zoomed");
});
document.addEventListener("keydown", (event) => {
  const move = {
    ArrowLeft: [goal, step - 1],
    ArrowRight: [goal, step + 1],
    ArrowUp: [goal - 1, 0],
    ArrowDown: [goal + 1, 0],
  }[event.key];
  if (move && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    show(...move);
  }
});
back.addEventListener("click", () => show(goal, step - 1));
on.addEventListener("click", () => show(goal, step + 1));
window.addEventListener("hashchange", followAddress);
followAddress();
