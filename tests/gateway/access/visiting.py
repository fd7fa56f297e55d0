"""Using the pages as a browser would."""

import lxml.html

from tests.gateway.signing_in import PASSWORD


def texts(response, selector):
    found = lxml.html.document_fromstring(response.text).cssselect(selector)
    return [" ".join(each.text_content().split()) for each in found]


def csrf_token(response):
    return lxml.html.document_fromstring(response.text).xpath("//*[@name='csrf_token']/@value")[0]


def sign_in(client, name, password=PASSWORD, *, address="127.0.0.1", **more):
    form = {"name": name, "password": password, **more}
    form["csrf_token"] = csrf_token(client.get("/admin/sign-in", follow_redirects=True))
    return client.post("/admin/sign-in", data=form, environ_base={"REMOTE_ADDR": address})


def who(client):
    """The account that the client is signed in to, or None."""
    response = client.get("/admin/account")
    return texts(response, ".facts dd")[0] if response.status_code == 200 else None


def send(client, url, /, **form):
    """Post a form, and give the page that the browser ends on."""
    return client.post(url, data=form, headers={"Referer": "/admin/account"}, follow_redirects=True)


def audited(gateway):
    """The audit log, oldest first."""
    return gateway.store.audit.newest(1000)[::-1]
