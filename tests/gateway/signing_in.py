"""Accounts with chosen rights, and clients that are signed in to them.

A right is written "admin", "sources", "edit source:local" or "view maps:old".
"""

from itertools import count

import pytest
from flask.testing import FlaskClient
from itsdangerous import URLSafeTimedSerializer

from gateway.access.accounts import add_account
from gateway.access.grants import grant
from gateway.access.identity import OPERATOR
from gateway.access.rights import Holder
from gateway.access.sessions import start_session
from gateway.access.tokens import add_token
from gateway.web import create_app

PASSWORD = "a long way from home"

_numbers = count(1)


def make_account(gateway, *rights, name=None, password=None):
    account = add_account(gateway, name or f"user{next(_numbers)}", by=OPERATOR, password=password)
    for right in rights:
        grant(gateway, Holder("user", account.name), *right.split(), by=OPERATOR)
    return account


def bearer(gateway, *rights, name=None, writes=True):
    """The headers of a program that has a token of a new account."""
    account = make_account(gateway, *rights, name=name)
    _, secret = add_token(gateway, account.name, by=OPERATOR, writes=writes)
    return {"Authorization": f"Bearer {secret}"}


def client_of(app, account) -> FlaskClient:
    """A client with a session, which sends its CSRF token with every request."""
    client = app.test_client()
    with client.session_transaction() as session:
        session.update(session=start_session(app.extensions["gateway"], account), csrf_token="x")
    signer = URLSafeTimedSerializer(app.secret_key, salt="wtf-csrf-token")
    client.environ_base["HTTP_X_CSRFTOKEN"] = signer.dumps("x")
    return client


def sign_in_browser(page, name, password=PASSWORD):
    """Fill in the sign-in form, to which any page of the workbench leads a stranger."""
    page.get_by_label("User name").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Sign out").wait_for()


@pytest.fixture
def app(gateway):
    return create_app(gateway)


@pytest.fixture
def signed_in(app, gateway):
    """Gives a client that is signed in to a new account with the given rights."""
    return lambda *rights, name=None: client_of(app, make_account(gateway, *rights, name=name))


@pytest.fixture
def admin(signed_in):
    return signed_in("admin", name="root")
