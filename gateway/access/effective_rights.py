"""An account's effective rights, and the grant or group that each comes from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gateway.access.accounts import account_named
from gateway.access.grants import known_holder
from gateway.access.identity import Identity
from gateway.access.policy import current_policy
from gateway.access.rights import GATEWAY_RIGHTS, LEVELS, Grant, Holder
from gateway.access.targets import Target, all_targets
from gateway.model.sets import within

if TYPE_CHECKING:
    from gateway.application import Gateway


@dataclass(frozen=True, slots=True)
class Reason:
    """One grant from which a right follows. Several of the fields can apply at once."""

    grant: Grant
    group: str = ""
    inherited_from: str = ""
    implied_by: str = ""

    @property
    def direct(self) -> bool:
        return not (self.group or self.inherited_from or self.implied_by)

    def __str__(self) -> str:
        ways = {
            "through the group": self.group,
            "inherited from": self.inherited_from,
            "implied by": self.implied_by,
        }
        return ", ".join(f"{way} {what}" for way, what in ways.items() if what) or "direct"


@dataclass(frozen=True, slots=True)
class Held:
    right: str
    target: Target | None
    """None for a right over the whole gateway."""
    reasons: tuple[Reason, ...]
    closed_by: str = ""
    """A restricted collection above the target, which makes the right useless until it is open."""


def explain(gateway: "Gateway", holder: Holder) -> list[Held]:
    """The rights over the gateway, then those on each collection and source, strongest first."""
    policy, holder = current_policy(gateway), known_holder(gateway, holder)
    if holder.kind == "user":
        identity = Identity.of(policy, account_named(gateway, holder.name))
    else:
        identity = Identity(grants=policy.grants_of(holder), restricted=policy.restricted)
    places: list[tuple[str, Target | None]] = [(right, None) for right in GATEWAY_RIGHTS]
    places += [(level, target) for target in all_targets(gateway) for level in reversed(LEVELS)]
    held = []
    for right, target in places:
        spec = target.spec if target else ""
        giving = [grant for grant in identity.grants if grant.gives(right, spec)]
        if giving:
            reasons = tuple(_reason(grant, holder, right, spec) for grant in giving)
            closing = (each for each in identity.audience.barred if within(spec, each))
            held.append(Held(right, target, reasons, min(closing, default="")))
    return held


def holders_of(gateway: "Gateway", spec: str) -> list[tuple[str, Reason]]:
    """Each grant that bears on a collection or source, with the strongest right that it gives."""
    found = []
    for grant in current_policy(gateway).grants:
        if levels := [level for level in LEVELS if grant.gives(level, spec)]:
            found.append((levels[-1], _reason(grant, grant.holder, levels[-1], spec)))
    return found


def _reason(grant: Grant, holder: Holder, right: str, spec: str) -> Reason:
    return Reason(
        grant,
        group="" if grant.holder == holder else grant.holder.name,
        inherited_from="" if grant.spec == spec else grant.spec,
        implied_by="" if grant.right == right else grant.right,
    )
