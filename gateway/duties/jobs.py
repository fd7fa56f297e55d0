"""Does the jobs that wait in the store."""

from gateway.jobs.running import keep_working
from gateway.worker import Duty

DUTY = Duty("jobs", 2, keep_working)
