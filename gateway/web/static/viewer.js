// Adds zoom, keys and turning without a reload to the page viewer, which works without them.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const root = byId("viewer");
  if (!root || !window.OpenSeadragon) return;
  const { images, pages, hits } = JSON.parse(root.dataset.book);
  const stage = byId("stage"), strip = byId("thumbnails"), told = byId("told");
  const field = byId("turning").elements.page;
  const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  let current = Number(root.dataset.page), marks = byId("marks"), fetching, isOpen = false;

  const nameOf = (number) => root.dataset.label.replace("#", pages[number - 1][2] || number);

  function addressOf(number) {
    const url = new URL(location);
    url.searchParams.set("page", number);
    return url;
  }

  strip.replaceChildren(...pages.map(([, , label, width, height], place) => {
    const link = document.createElement("a"), picture = new Image(), number = place + 1;
    Object.assign(picture, { loading: "lazy", alt: "" });
    picture.src = `${images}/${number}/full/${width},${height}/0/default.jpg`;
    link.href = addressOf(number);
    link.dataset.page = number;
    link.classList.toggle("has-hit", hits.includes(number));
    link.append(picture, label || number);
    return link;
  }));

  stage.replaceChildren();
  root.querySelectorAll("[data-scripted]").forEach((each) => { each.hidden = false; });
  const viewer = OpenSeadragon({
    element: stage,
    drawer: "canvas",
    showNavigationControl: false,
    animationTime: isCalm ? 0 : 0.4,
    maxZoomPixelRatio: 2,
    visibilityRatio: 0.8,
    imageLoaderLimit: 4,
  });
  const view = viewer.viewport;
  viewer.canvas.setAttribute("role", "img");
  viewer.addHandler("canvas-key", (event) => { event.preventDefaultAction = true; });
  viewer.addHandler("open", () => { isOpen = true; drawMarks(); });
  viewer.addHandler("open-failed", fail);
  viewer.addHandler("tile-load-failed", fail);

  const failure = document.createElement("p");
  failure.className = "notice notice-danger stage-failure";
  failure.textContent = told.dataset.failure;

  function fail() {
    stage.append(failure);
    told.textContent = failure.textContent;
  }

  function drawMarks() {
    viewer.clearOverlays();
    if (!isOpen || !marks) return;
    const element = document.createElement("div");
    element.append(marks);
    viewer.addOverlay({ element, location: viewer.world.getItemAt(0).getBoundsNoRotate() });
  }

  async function fetchSheet() {
    fetching?.abort();
    const { signal } = fetching = new AbortController();
    try {
      const response = await fetch(`${addressOf(current).href.split("#")[0]}&sheet`, { signal });
      if (!response.ok) return fail();
      const sheet = new DOMParser().parseFromString(await response.text(), "text/html");
      byId("page-text").replaceWith(sheet.getElementById("page-text"));
      marks = sheet.getElementById("marks");
      drawMarks();
    } catch {
      if (!signal.aborted) fail();
    }
  }

  function show() {
    isOpen = false;
    failure.remove();
    viewer.open(`${images}/${current}/info.json`);
    viewer.canvas.setAttribute("aria-label", nameOf(current));
    field.value = current;
    for (const [id, number] of [["previous", current - 1], ["next", current + 1]]) {
      if (pages[number - 1]) byId(id).href = addressOf(number);
      else byId(id).removeAttribute("href");
      byId(id).dataset.page = number;
    }
    for (const link of root.querySelectorAll(":is(#thumbnails, #hits) a")) {
      const isCurrent = Number(link.dataset.page) === current;
      link.ariaCurrent = isCurrent ? "page" : null;
      // One stop for Tab, however many pages there are.
      if (link.parentNode === strip) link.tabIndex = isCurrent ? 0 : -1;
    }
    const thumbnail = strip.children[current - 1];
    if (strip.contains(document.activeElement)) thumbnail.focus({ preventScroll: true });
    strip.scrollTo(
      thumbnail.offsetLeft - (strip.clientWidth - thumbnail.offsetWidth) / 2,
      thumbnail.offsetTop - (strip.clientHeight - thumbnail.offsetHeight) / 2,
    );
  }

  function turnTo(number) {
    if (number === current || !pages[number - 1]) return;
    [current, marks] = [number, null];
    byId("page-text").replaceChildren();
    show();
    fetchSheet();
    history.replaceState(null, "", addressOf(number));
    told.textContent = nameOf(number);
  }

  const zoom = (factor) => view.zoomBy(factor).applyConstraints();
  const actions = {
    in: () => zoom(1.5),
    out: () => zoom(1 / 1.5),
    fit: () => view.goHome(),
    rotate: () => view.setRotation((view.getRotation() + 90) % 360, true).goHome(true),
    screen: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen?.()),
  };
  const keys = {
    arrowleft: () => turnTo(current - 1),
    arrowright: () => turnTo(current + 1),
    home: () => turnTo(1),
    end: () => turnTo(pages.length),
    n: () => turnTo(hits.find((number) => number > current) ?? hits[0]),
    p: () => turnTo(hits.findLast((number) => number < current) ?? hits.at(-1)),
    "/": () => byId("inside").focus(),
    "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit,
    r: actions.rotate, f: actions.screen,
  };
  const moves = { arrowleft: [-80, 0], arrowright: [80, 0], arrowup: [0, -80], arrowdown: [0, 80] };

  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase(), { target } = event;
    const isOurs = target === document.body || (root.contains(target) && !target.matches("input"));
    if (!isOurs || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.shiftKey && moves[key]) {
      view.panBy(view.deltaPointsFromPixels(new OpenSeadragon.Point(...moves[key]))).applyConstraints();
    } else if (keys[key]) keys[key]();
    else return;
    event.preventDefault();
  });

  root.addEventListener("click", (event) => {
    actions[event.target.closest("[data-action]")?.dataset.action]?.();
    const link = event.target.closest("a[data-page]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    turnTo(Number(link.dataset.page));
  });

  byId("turning").addEventListener("submit", (event) => {
    if (!pages[field.value - 1]) return; // The server knows printed page numbers too.
    event.preventDefault();
    turnTo(Number(field.value));
  });

  show();
})();
