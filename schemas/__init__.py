"""The shared data model: records, values, attributes and roles, with text and XML handling."""

from schemas.attributes import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, SchemaError
from schemas.errors import GatewayError
from schemas.item import Header, Item
from schemas.kinds import GENRES
from schemas.record import DETAILS, Original, Record, Value
from schemas.roles import ELEMENTS, ROLES, Role
from schemas.text import clean_text

__all__ = [
    "DEFAULT_ATTRIBUTES",
    "DETAILS",
    "ELEMENTS",
    "GENRES",
    "ROLES",
    "Attribute",
    "AttributeSchema",
    "GatewayError",
    "Header",
    "Item",
    "Original",
    "Record",
    "Role",
    "SchemaError",
    "Value",
    "clean_text",
]
