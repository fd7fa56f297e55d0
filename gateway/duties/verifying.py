"""Verifies the store when the setting ``verify_schedule`` calls for it."""

from gateway.operations.schedule import verify_if_due
from gateway.worker import Duty

DUTY = Duty("verification", 60, verify_if_due)
