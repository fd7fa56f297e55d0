"""The user or token behind a request, with its rights."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from gateway.access.errors import DeniedError
from gateway.access.policy import Policy
from gateway.access.rights import ADMIN, GATEWAY_RIGHTS, LEVELS, Grant, Holder
from gateway.model.audience import ANY_COLLECTION, Audience, Visibility
from gateway.model.sets import SOURCES, source_set, within
from gateway.store.accounts import Account, Token
from gateway.store.stored import StoredRecord


@dataclass(frozen=True)
class Identity:
    account: Account | None = None
    token: Token | None = None
    grants: tuple[Grant, ...] = ()
    restricted: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, policy: Policy, account: Account | None, address: str = "", token: Token | None = None
    ) -> Self:
        grants = policy.grants_of(*policy.holders(account, address))
        return cls(account, token, grants, policy.restricted)

    @property
    def name(self) -> str:
        """Who the history and the audit log name."""
        if self.account is None:
            return ""
        return f"{self.account.name} (token {self.token.id})" if self.token else self.account.name

    @cached_property
    def audience(self) -> Audience:
        """What they may read. Hidden records are not part of it."""
        barred = frozenset(s for s in self.restricted if not self.holds("view", s))
        return Audience(barred, views=self._sets_with("view"), edits=self._sets_with("edit"))

    def _sets_with(self, right: str) -> frozenset[str]:
        specs = {SOURCES, ANY_COLLECTION, *(grant.spec for grant in self.grants if grant.spec)}
        return frozenset(spec for spec in specs if self.holds(right, spec))

    def holds(self, right: str, spec: str = "") -> bool:
        """Whether a grant gives it. `may` also minds restrictions."""
        if self.token and not self.token.writes and right != "view":
            return False
        return any(grant.gives(right, spec) for grant in self.grants)

    def may(
        self,
        right: str,
        *,
        source: str | None = None,
        collection: str | None = None,
        record: StoredRecord | None = None,
    ) -> bool:
        """A right over the gateway; or view, edit or manage on what is named, else on anything.

        `collection` is a setSpec. A record takes the rights on its source and its collections,
        unless it is in a restricted one that is closed to them. A hidden record needs ``edit``.
        """
        if right in GATEWAY_RIGHTS:
            return self.holds(right)
        if right not in LEVELS:
            raise ValueError(f"{right!r} is not a permission")
        if record is not None:
            if right == "view" and record.visibility >= Visibility.HIDDEN:
                right = "edit"
            return self._may_on_any(right, (source_set(record.source), *record.sets))
        if source is not None:
            return self._may_on_any(right, (source_set(source),))
        if collection is not None:
            return self._may_on_any(right, (collection,))
        if self.holds("sources") or self.holds("collections"):
            return True
        return any(self._may_on_any(right, (grant.spec,)) for grant in self.grants)

    def may_on_some(self, right: str, kind: str) -> bool:
        """View, edit or manage on any ``source``, or on any ``collection``, whichever it is."""
        specs = (grant.spec for grant in self.grants if grant.spec)
        return self.holds(f"{kind}s") or any(
            self._may_on_any(right, (spec,))
            for spec in specs
            if within(spec, SOURCES) == (kind == "source")
        )

    def require(
        self,
        right: str,
        *,
        source: str | None = None,
        collection: str | None = None,
        record: StoredRecord | None = None,
    ) -> None:
        """Like `may`, but a refusal is a `DeniedError`."""
        if not self.may(right, source=source, collection=collection, record=record):
            where = "" if right in GATEWAY_RIGHTS else " here"
            raise DeniedError(f"This needs the permission {right!r}{where}. Ask an administrator.")

    def covers(self, grants: Iterable[Grant]) -> bool:
        """Whether they hold all that `grants` give, and so gain nothing by controlling them."""
        return all(self.holds(grant.right, grant.spec) for grant in grants)

    def require_covering(self, grants: Iterable[Grant], holder: Holder) -> None:
        if not self.covers(grants):
            raise DeniedError(
                f"The {holder.kind} {holder.name!r} has permissions that you do not have, "
                "so you cannot change it. Ask an administrator."
            )

    def _may_on_any(self, right: str, specs: tuple[str, ...]) -> bool:
        return self.audience.admits(specs) and any(self.holds(right, spec) for spec in specs)


OPERATOR = Identity(grants=(Grant(Holder("user", ""), ADMIN),))
"""Whoever runs a command. They can open the store anyway, so they may do everything."""
