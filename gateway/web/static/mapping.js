// Keeps the controls, the TOML and the preview in step. Without it, the Preview button does so.
"use strict";
(() => {
  const PAUSE = 400;
  const form = document.getElementById("mapping");
  const pane = document.getElementById("pane");
  const controls = document.getElementById("controls");
  const rules = form.elements.text;
  let timer;
  let latest = 0;
  let controlsAreStale = false;

  function replaceContent(element, markup) {
    const focused = element.contains(document.activeElement) && document.activeElement.id;
    element.innerHTML = markup;
    if (focused) document.getElementById(focused)?.focus();
  }

  async function refresh(number) {
    clearTimeout(timer);
    const turn = ++latest;
    const body = new URLSearchParams(new FormData(form));
    body.append("parts", "pane");
    if (controlsAreStale) body.append("parts", "controls");
    if (number) body.set("go", number);
    pane.setAttribute("aria-busy", "true");
    let answer = null;
    try {
      const response = await fetch(form.action, { method: "POST", body, redirect: "error" });
      if (response.ok) answer = await response.json();
    } catch {
      // Told below, like any other failure.
    }
    if (turn !== latest) return;
    pane.removeAttribute("aria-busy");
    if (answer === null) return void (pane.textContent = form.dataset.offline);
    replaceContent(pane, answer.pane);
    if (answer.text === undefined) return;
    if (rules.value !== answer.text.replace(/\r\n/g, "\n")) rules.value = answer.text;
    if (answer.controls) replaceContent(controls, answer.controls);
    form.elements.basis.value = answer.text;
    controlsAreStale = false;
  }

  function keepAnEmptyConstant() {
    const last = [...controls.querySelectorAll(".constant")].at(-1);
    if (!last?.querySelector("input").value) return;
    const empty = last.cloneNode(true);
    for (const control of empty.querySelectorAll("input, select")) control.value = "";
    last.after(empty);
  }

  form.addEventListener("input", ({ target }) => {
    if (target.name === "name") return;
    controlsAreStale ||= !controls.contains(target);
    keepAnEmptyConstant();
    // An answer that is on its way knows nothing of this change, and would overwrite it.
    latest++;
    clearTimeout(timer);
    timer = setTimeout(refresh, target.tagName === "SELECT" ? 0 : PAUSE, target.name === "source" ? 1 : 0);
  });
  form.addEventListener("submit", (event) => {
    if (event.submitter?.hasAttribute("formaction")) return;
    event.preventDefault();
    refresh(event.submitter?.value);
  });
})();
