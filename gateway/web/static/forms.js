// Warns before an editor with unsaved changes is left, and makes "Tick all" boxes work.
"use strict";
(() => {
  const contents = (form) => new URLSearchParams(new FormData(form)).toString();

  for (const form of document.querySelectorAll("form[data-editor]")) {
    // A form that the server sent back, with a mistake or another row, holds unsaved typing.
    const saved = form.dataset.editor === "unsaved" ? null : contents(form);
    let touched = saved === null;
    let sending = false;
    form.addEventListener("input", () => {
      touched = true;
      sending = false;
    });
    // On the document, so that the form's own script has had its say.
    document.addEventListener("submit", (event) => {
      sending = event.target === form && !event.defaultPrevented;
    });
    addEventListener("pageshow", () => (sending = false));
    addEventListener("beforeunload", (event) => {
      if (touched && !sending && contents(form) !== saved) event.preventDefault();
    });
  }

  for (const all of document.querySelectorAll("[data-ticks]")) {
    const boxes = [...all.form.querySelectorAll(`[name=${all.dataset.ticks}]`)];
    all.parentElement.hidden = false;
    all.form.addEventListener("change", (event) => {
      if (event.target === all) for (const box of boxes) box.checked = all.checked;
      else all.checked = boxes.every((box) => box.checked);
    });
  }
})();
