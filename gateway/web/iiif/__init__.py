"""IIIF: Presentation 3, Image 3, and Content Search 1 and 2."""

from flask import Flask


def register(app: Flask) -> None:
    # Imported here, because the viewer needs this package's addresses and these need the viewer's.
    from gateway.web.iiif import content_search, images, presentation, responses

    for part in (images, presentation, content_search):
        app.register_blueprint(part.blueprint)
    app.after_request(responses.share_with_other_sites)
