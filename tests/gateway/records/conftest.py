from tests.gateway.publishing.conftest import clock, gateway, oai

__all__ = ["clock", "gateway", "oai"]
