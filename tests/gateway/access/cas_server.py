"""A CAS server on loopback, after the CAS Protocol 3.0 Specification, sections 2.1, 2.5 and 3.1."""

import secrets
from urllib.parse import urlencode
from xml.sax.saxutils import escape

from flask import Flask, redirect, request


class CasServer:
    def __init__(self):
        self.user = "ada"
        """Who has a single sign-on session."""
        self.attributes = []
        self.answer = None
        """If set, it is sent in place of every validation."""
        self._tickets = {}
        self.app = app = Flask(__name__)
        app.add_url_rule("/cas/login", "login", self._login)
        app.add_url_rule("/cas/serviceValidate", "two", lambda: self._validate([]))
        app.add_url_rule(
            "/cas/p3/serviceValidate", "three", lambda: self._validate(self.attributes)
        )

    def issue(self, service):
        ticket = f"ST-{secrets.token_hex(14)}"
        self._tickets[ticket] = (service, self.user)
        return ticket

    def _login(self):
        service = request.args["service"]
        joint = "&" if "?" in service else "?"
        return redirect(service + joint + urlencode({"ticket": self.issue(service)}))

    def _validate(self, attributes):
        if self.answer is not None:
            return self.answer
        if not {"service", "ticket"} <= request.args.keys():
            return _failure("INVALID_REQUEST")
        # A ticket is good for one attempt, whatever its outcome.
        service, user = self._tickets.pop(request.args["ticket"], (None, None))
        if user is None:
            return _failure("INVALID_TICKET")
        if service != request.args["service"]:
            return _failure("INVALID_SERVICE")
        released = "".join(f"<cas:{name}>{escape(text)}</cas:{name}>" for name, text in attributes)
        return response(
            f"<cas:authenticationSuccess>\n<cas:user>{escape(user)}</cas:user>\n"
            f"<cas:attributes>{released}</cas:attributes></cas:authenticationSuccess>"
        )


def response(content):
    namespace = 'xmlns:cas="http://www.yale.edu/tp/cas"'
    return f"\n<cas:serviceResponse {namespace}>\n{content}\n</cas:serviceResponse>"


def _failure(code):
    return response(f'<cas:authenticationFailure code="{code}">No.</cas:authenticationFailure>')
