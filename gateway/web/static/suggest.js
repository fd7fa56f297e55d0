// Type-ahead for any <input data-suggest="URL">, as an ARIA combobox. The URL answers ?q= in the
// OpenSearch suggestions format: [typed, texts, notes, links]. Every page works without it.
"use strict";

function addSuggestions(input) {
  const list = document.createElement("ul");
  let choices = [];
  let active = -1;
  let timer;
  let request;

  list.id = `${input.id}-suggestions`;
  list.className = "suggestions";
  list.hidden = true;
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", input.labels[0]?.textContent ?? input.name);
  input.after(list);
  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  input.setAttribute("aria-expanded", "false");

  function activate(index) {
    active = index;
    [...list.children].forEach((option, n) => option.setAttribute("aria-selected", n === index));
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[index].id);
  }

  function show(found) {
    choices = found;
    list.replaceChildren(...found.map((choice, n) => {
      const option = document.createElement("li");
      option.id = `${list.id}-${n}`;
      option.setAttribute("role", "option");
      option.appendChild(document.createElement("bdi")).textContent = choice.text;
      option.appendChild(document.createElement("small")).textContent = choice.note;
      option.addEventListener("click", () => choose(choice));
      return option;
    }));
    list.hidden = found.length === 0;
    input.setAttribute("aria-expanded", !list.hidden);
    activate(-1);
  }

  function close() {
    clearTimeout(timer);
    request?.abort();
    show([]);
  }

  function choose(choice) {
    close();
    input.value = choice.text;
    if (choice.link && input.closest("[role=search]")) location.assign(choice.link);
  }

  async function ask() {
    const url = new URL(input.dataset.suggest, location.href);
    url.searchParams.set("q", input.value);
    request?.abort();
    request = new AbortController();
    try {
      const response = await fetch(url, { signal: request.signal });
      const [, texts, notes = [], links = []] = await response.json();
      show(texts.map((text, n) => ({ text, note: notes[n] ?? "", link: links[n] })));
    } catch (error) {
      if (error.name !== "AbortError") show([]);
    }
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    activate(-1);
    if (input.value.trim().length < 2) close();
    else timer = setTimeout(ask, 120);
  });
  input.addEventListener("keydown", (event) => {
    if (list.hidden || event.isComposing) return;
    if (event.key === "ArrowDown") activate((active + 1) % choices.length);
    else if (event.key === "ArrowUp") activate((active < 1 ? choices.length : active) - 1);
    else if (event.key === "Enter" && active >= 0) choose(choices[active]);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", close);
  // Pressing an option must not take the focus, or the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
}

// On focus rather than on load, because a page of results stays open while live partners answer.
function enhance(element) {
  if (element?.matches("input[data-suggest]:not([role])")) addSuggestions(element);
}
document.addEventListener("focusin", (event) => enhance(event.target));
enhance(document.activeElement);
