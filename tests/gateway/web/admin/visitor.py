"""Using the workbench as a browser without JavaScript does: by its links and its forms."""

from io import BytesIO
from urllib.parse import urlencode

import lxml.html
from werkzeug.datastructures import MultiDict

from gateway.jobs.runner import run_waiting_jobs


def _text(element):
    return " ".join(element.text_content().split())


class Visitor:
    """Each step waits for the jobs that it starts, unless `patient` is false."""

    def __init__(self, client):
        self.client = client
        self.patient = True

    def open(self, url, status=200):
        return self._arrive(self.client.get(url, follow_redirects=True), status)

    def post(self, url, status=200, /, **fields):
        headers = {"Referer": getattr(self, "url", "")}
        response = self.client.post(url, data=fields, headers=headers, follow_redirects=True)
        return self._arrive(response, status)

    def follow(self, text, status=200):
        link = next(each for each in self.root.cssselect("main a") if _text(each).startswith(text))
        return self.open(link.get("href"), status)

    def press(self, label, status=200, **typed):
        """Send the form of the button `label`, confirming if it asks. A file is (bytes, name)."""
        button = next(
            each
            for each in self.root.cssselect("button, .confirm")
            if _text(each).startswith(label)
        )
        if button.tag != "button":
            (button,) = button.cssselect("button")
        form = next(button.iterancestors("form"))
        fields = MultiDict(form.form_values()).to_dict(flat=False)
        assert set(typed) <= set(form.inputs.keys())
        fields |= {k: (BytesIO(v[0]), v[1]) if type(v) is tuple else v for k, v in typed.items()}
        if button.get("name"):
            fields[button.get("name")] = button.get("value")
        url = button.get("formaction") or form.action or self.url
        if form.method == "GET":
            return self.open(f"{url.partition('?')[0]}?{urlencode(fields, doseq=True)}", status)
        headers = {"Referer": self.url}
        response = self.client.post(url, data=fields, headers=headers, follow_redirects=True)
        return self._arrive(response, status)

    def texts(self, selector):
        return [_text(each) for each in self.root.cssselect(selector)]

    @property
    def text(self):
        return self.texts("main")[0]

    @property
    def notices(self):
        return " ".join(self.texts(".notice"))

    @property
    def tally(self):
        """The figures that are not zero, by label."""
        pairs = zip(self.texts(".tally dt"), self.texts(".tally dd"), strict=True)
        return {label: int(figure) for label, figure in pairs if figure != "0"}

    def _arrive(self, response, status):
        self.root = lxml.html.document_fromstring(response.text)
        assert response.status_code == status, self.text
        self.url = response.request.url
        if self.patient and self.root.cssselect("#job-progress"):
            run_waiting_jobs(self.client.application.extensions["gateway"])
            return self.open(self.url)
        return self
