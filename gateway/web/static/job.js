// Follows a job without reloading its page, and shows the report when it ends.
"use strict";
(() => {
  const FIRST_PAUSE = 250;
  const LONGEST_PAUSE = 2000;

  async function look(pause) {
    try {
      const response = await fetch(location.href);
      // A server that is restarting is waited for; any other answer is the page to show.
      if (response.status < 500) {
        const page = new DOMParser().parseFromString(await response.text(), "text/html");
        if (!page.getElementById("job-progress")) return location.reload();
        for (const id of ["job-progress", "job-state"]) {
          const [shown, fresh] = [document, page].map((each) => each.getElementById(id));
          if (!shown.isEqualNode(fresh)) shown.replaceWith(fresh);
        }
      }
    } catch {
      // The job goes on while the network is away.
    }
    setTimeout(look, pause, Math.min(pause * 1.3, LONGEST_PAUSE));
  }

  setTimeout(look, FIRST_PAUSE, FIRST_PAUSE);
})();
