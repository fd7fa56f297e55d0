"""SRU 1.1, 1.2 and 2.0 at /sru."""

from flask import Blueprint, Flask, Response, request

from gateway.web.sru import soap
from gateway.web.sru.diagnostics import Diagnostic
from gateway.web.sru.explain import ZEEREX, explain_record
from gateway.web.sru.parameters import Parameters
from gateway.web.sru.responses import Envelope
from gateway.web.sru.retrieval import search_retrieve

blueprint = Blueprint("sru", __name__)

_LARGEST_BODY = 64 * 1024


@blueprint.route("/sru", methods=["GET", "POST"], strict_slashes=False)
def endpoint() -> Response:
    request.max_content_length = _LARGEST_BODY
    given, soap_namespace = request.values.to_dict(), None
    if request.method == "POST" and request.mimetype in soap.MEDIA_TYPES and request.get_data():
        given, soap_namespace = soap.read_request(request.get_data())
    parameters = Parameters(given)
    envelope = Envelope(parameters.version)
    try:
        parameters.check()
        if parameters.operation == "explain":
            document = _explain(envelope, parameters.escaping)
        else:
            document = search_retrieve(parameters, envelope)
    except Diagnostic as problem:
        document = _refusal(parameters.operation, envelope, problem)
    if soap_namespace:
        return Response(soap.enveloped(document, soap_namespace), mimetype=request.mimetype)
    wanted = request.values.get("httpAccept") or request.headers.get("Accept", "")
    # SRU 2.0 has a media type of its own, which browsers would download instead of showing.
    own_type = envelope.version == "2.0" and "application/sru+xml" in wanted
    return Response(document, mimetype="application/sru+xml" if own_type else "text/xml")


def _explain(envelope: Envelope, escaping: str, problem: Diagnostic | None = None) -> str:
    record = envelope.record(ZEEREX, explain_record(envelope.version), escaping)
    return envelope.document("explain", record, problem)


def _refusal(operation: str, envelope: Envelope, problem: Diagnostic) -> str:
    """The response that the client is waiting for, with no more in it than it must have."""
    if operation == "searchRetrieve":
        return envelope.document(operation, envelope.results(0, [], None), problem)
    if operation == "scan":
        return envelope.document(operation, "", problem)
    return _explain(envelope, "xml", problem)


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)
