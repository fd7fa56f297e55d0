"""RSS and Atom at /feed.rss and /feed.atom."""

from flask import Flask, abort, request

from gateway.publishing.feeds import Topic, newest
from gateway.search import IndexUnavailableError
from gateway.web.context import current_audience, current_gateway
from provider import Feed, feed_blueprint


def register(app: Flask) -> None:
    app.register_blueprint(feed_blueprint(_feed))


def _feed() -> Feed:
    topic = Topic(*(request.args.get(name, "").strip() for name in Topic._fields))
    try:
        feed = newest(current_gateway(), current_audience(), topic, request.url_root)
    except IndexUnavailableError as error:
        abort(503, str(error), retry_after=60)
    return feed or abort(404, "There is no such collection or source.")
