"""Harvests each source when its schedule calls for it."""

from gateway.harvesting.harvests import keep_schedules
from gateway.worker import Duty

DUTY = Duty("schedules", 10, keep_schedules)
