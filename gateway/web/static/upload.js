// Refuses a file that is too large before it is sent, and says when one is on its way.
"use strict";
(() => {
  const form = document.getElementById("upload");
  const input = form?.elements.file;
  if (!input) return;
  const sending = document.getElementById("sending");

  input.addEventListener("change", () => {
    const tooLarge = input.files[0]?.size > Number(form.dataset.limit);
    input.setCustomValidity(tooLarge ? form.dataset.tooLarge : "");
    if (tooLarge) input.reportValidity();
  });
  form.addEventListener("submit", () => (sending.textContent = sending.dataset.text));
  addEventListener("pageshow", () => (sending.textContent = ""));
})();
