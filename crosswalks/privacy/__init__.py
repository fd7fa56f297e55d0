"""What of an original is public. `Privacy` decides it, for every format.

A *private* field is neither served nor mapped. An *administrative* one, such as a repository's
audit trail, is not served either, but a mapping that asks for it gets it.
"""

from crosswalks.privacy.cutting import cut, mappable
from crosswalks.privacy.rules import BUILT_IN, Privacy, PrivacyError

__all__ = ["BUILT_IN", "Privacy", "PrivacyError", "cut", "mappable"]
