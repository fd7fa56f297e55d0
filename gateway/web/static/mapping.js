// Refreshes the preview as the rules are typed. Without it, the Preview button does the same.
"use strict";
(() => {
  const PAUSE = 400;
  const form = document.getElementById("mapping");
  const pane = document.getElementById("pane");
  let timer;
  let latest = 0;
  let unsaved = false;

  async function refresh(number) {
    clearTimeout(timer);
    const turn = ++latest;
    const body = new URLSearchParams(new FormData(form));
    body.set("pane", "1");
    if (number) body.set("go", number);
    pane.setAttribute("aria-busy", "true");
    let markup = null;
    try {
      const response = await fetch(form.action, { method: "POST", body, redirect: "error" });
      if (response.ok) markup = await response.text();
    } catch {
      // Told below, like any other failure.
    }
    if (turn !== latest) return;
    const focused = pane.contains(document.activeElement) && document.activeElement.id;
    if (markup === null) pane.textContent = form.dataset.offline;
    else pane.innerHTML = markup;
    if (focused) document.getElementById(focused)?.focus();
    pane.removeAttribute("aria-busy");
  }

  form.elements.text.addEventListener("input", () => {
    unsaved = true;
    clearTimeout(timer);
    timer = setTimeout(refresh, PAUSE);
  });
  form.elements.source?.addEventListener("change", () => refresh(1));
  form.addEventListener("submit", (event) => {
    if (event.submitter?.hasAttribute("formaction")) {
      unsaved = false;
      return;
    }
    event.preventDefault();
    refresh(event.submitter?.value);
  });
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
})();
