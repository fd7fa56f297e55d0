"""Named views: other forms of a record's files, such as its text or its pages as one PDF."""

from gateway.views.digital_object import DigitalObject
from gateway.views.registry import View, views

__all__ = ["DigitalObject", "View", "views"]
