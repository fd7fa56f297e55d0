// Sends chosen or dropped files one by one, with progress, then posts their receipts together.
"use strict";
(() => {
  const form = document.getElementById("deposit");
  if (!form) return;
  const { file: input, receipts } = form.elements;
  const [panel, bar, status, problems] = ["sending", "progress", "status", "problems"].map((id) =>
    document.getElementById(id),
  );
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const sent = new Map();
  let busy = false;

  function send(path, file, onProgress) {
    const query = new URLSearchParams({ path });
    for (const name of ["use", "access", "embargo"]) query.set(name, form.elements[name].value);
    return new Promise((resolve, reject) => {
      if (file.size > Number(form.dataset.limit)) return reject(form.dataset.tooLarge);
      // Unlike fetch, this reports how much has gone.
      const request = new XMLHttpRequest();
      request.open("PUT", `${form.dataset.upload}?${query}`);
      request.responseType = "json";
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.setRequestHeader("X-CSRFToken", form.elements.csrf_token.value);
      request.upload.onprogress = (event) => onProgress(event.loaded);
      request.onloadend = () => {
        const { receipt, error } = request.response ?? {};
        if (receipt) resolve(receipt);
        else reject(error ?? (request.status === 413 ? form.dataset.tooLarge : form.dataset.failed));
      };
      request.send(file);
    });
  }

  async function deposit(files) {
    if (busy || !files.length) return;
    busy = true;
    files.sort(([a], [b]) => byName(a, b));
    problems.replaceChildren();
    panel.hidden = false;
    bar.max = files.reduce((sum, [, file]) => sum + file.size, 0) || 1;
    let done = 0;
    for (const [place, [path, file]] of files.entries()) {
      status.textContent = `${place + 1} / ${files.length}: ${path}`;
      try {
        sent.set(path, await send(path, file, (loaded) => (bar.value = done + loaded)));
      } catch (reason) {
        const line = { className: "notice notice-danger", textContent: `${path}: ${reason}` };
        problems.append(Object.assign(document.createElement("p"), line));
      }
      bar.value = done += file.size;
    }
    busy = false;
    input.value = "";
    receipts.value = [...sent.keys()].sort(byName).map((path) => sent.get(path)).join(" ");
    if (!problems.childElementCount) form.submit();
    else status.textContent = sent.size ? form.dataset.partly : "";
  }

  async function filesIn(entry, prefix) {
    if (entry.isFile) return [[prefix + entry.name, await new Promise(entry.file.bind(entry))]];
    const reader = entry.createReader();
    const found = [];
    for (let batch; (batch = await new Promise(reader.readEntries.bind(reader))).length; ) {
      for (const child of batch.filter((each) => !each.name.startsWith("."))) {
        found.push(...(await filesIn(child, `${prefix}${entry.name}/`)));
      }
    }
    return found;
  }

  input.addEventListener("change", () => deposit([...input.files].map((f) => [f.name, f])));
  // A file dropped beside the zone would otherwise replace the page.
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.add("dropping");
  });
  addEventListener("dragleave", () => form.classList.remove("dropping"));
  addEventListener("drop", async (event) => {
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    if (!items.length) return;
    event.preventDefault();
    form.classList.remove("dropping");
    const found = items.map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry, "") : [[item.getAsFile().name, item.getAsFile()]];
    });
    deposit((await Promise.all(found)).flat());
  });
  form.addEventListener("submit", (event) => busy && event.preventDefault());
  addEventListener("beforeunload", (event) => busy && event.preventDefault());
})();
