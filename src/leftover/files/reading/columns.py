"""Which columns of a table are one party's."""

from collections.abc import Sequence
from dataclasses import dataclass

from leftover.errors import Abort, InputError, Step
from leftover.files.reading.names import OUTCOME_ROLES, Meaning, Role, key_of, meaning_of
from leftover.files.reading.options import Party, ReadOptions
from leftover.files.reading.text import listed, quoted


def decoy_refusal(name: str, evidence: str) -> Abort:
    return Abort(
        Step.INPUT,
        f"{name} has {evidence}, so it records weak laser pulses with decoy states. The security "
        "bound covers only single-photon and entangled sources; weak pulses need a decoy-state "
        "analysis, which leftover does not have",
    )


def check_heading(name: str, heading: str, party: Party | None) -> None:
    """Refuse a lone column whose heading says that it is not this party's bits."""
    role, owner = meaning_of(heading)
    if role is Role.DECOY and len(heading.split()) <= 2:
        raise decoy_refusal(name, f"the column {quoted(heading)}")
    if role in (Role.BASIS, Role.MATCH, Role.ROUND, Role.DETECTED) and key_of(heading) != "sifted":
        raise InputError(
            f"{name} holds only {quoted(heading)}, which does not name bits; "
            "give the file with the bits, or correct the heading"
        )
    # A lone variable called b is more likely short for bits than for Bob.
    if party and owner not in (None, party) and len(heading) > 1:
        raise InputError(
            f"{name} is given as {party.title()}'s, but is headed {quoted(heading)}; "
            "give Alice's file first and Bob's second"
        )


@dataclass(frozen=True)
class Columns:
    """The meaning of each column, from its heading and the user's options."""

    name: str
    headings: Sequence[str]
    meanings: Sequence[Meaning]

    @classmethod
    def of(
        cls, name: str, headings: Sequence[str], party: Party | None, options: ReadOptions
    ) -> "Columns":
        """The columns as `party` sees them: the other party's need not be there."""
        lone = len(headings) == 1
        if lone and not options.named_columns:
            check_heading(name, headings[0], party)
        # A MATLAB structure's fields come as "run.alice_bit" or as "alice.bit".
        meanings = [meaning_of(heading) for heading in headings]
        for index, heading in enumerate(headings):
            if meanings[index].role in (Role.OTHER, Role.UNCLEAR_BASIS) and "." in heading:
                meanings[index] = meaning_of(heading.partition(".")[2])
            if meanings[index].role is Role.DECOY and not (lone and len(heading.split()) > 2):
                raise decoy_refusal(name, f"the column {quoted(heading)}")
        if lone:
            meanings = [Meaning(Role.BIT, party)]
        for column in options.ignore_columns:
            for index in _matches(headings, column):
                meanings[index] = Meaning(Role.OTHER)
        for flag, column, meaning in _choices(party, options):
            found = _matches(headings, column)
            if len(found) == 1:
                displaced = OUTCOME_ROLES if meaning.role is Role.BIT else (meaning.role,)
                for index, (role, owner) in enumerate(meanings):
                    if owner == meaning.party and role in displaced and role is not Role.STATE:
                        meanings[index] = Meaning(Role.OTHER)
                meanings[found[0]] = meaning
            elif party == (meaning.party or (party and "bob")) and (not lone or any(headings)):
                raise InputError(
                    f"{name} has {'several columns' if found else 'no column'} {column!r} for "
                    f"{flag}; give a number up to {len(headings)} or one of {listed(headings)}"
                )
        return cls(name, headings, meanings)

    def having(self, role: Role, party: Party | None) -> list[int]:
        return [index for index, meaning in enumerate(self.meanings) if meaning == (role, party)]

    def single(self, role: Role, party: Party | None, flag: str) -> int | None:
        found = self.having(role, party)
        if len(found) > 1:
            raise InputError(
                f"{self.name}: the columns {listed([self.headings[index] for index in found])} "
                f"could each be meant; choose one, by name or number, with {flag}"
            )
        return found[0] if found else None

    def has_outcomes(self, party: Party | None) -> bool:
        return any(self.having(role, party) for role in OUTCOME_ROLES)

    def outcomes(self, party: Party | None) -> int:
        """The column of `party`'s bits or states; for None, the only such column of anyone."""
        flag = f"`{party}_column`" if party else "`column`"
        owners: list[Party | None] = [party]
        if party and not self.has_outcomes(_other(party)):
            owners.append(None)
        if not party and self.has_outcomes("alice") != self.has_outcomes("bob"):
            owners += ["alice", "bob"]
        for owner in owners:
            for role in OUTCOME_ROLES:
                if (index := self.single(role, owner, flag)) is not None:
                    return index
        whose = f"{party.title()}'s bits" if party else "the bits"
        choices = listed(self.headings) if any(self.headings) else f"1 to {len(self.headings)}"
        swapped = party and self.has_outcomes(_other(party))
        raise InputError(
            f"{self.name}: cannot tell which column holds {whose}; pass {flag} with one of "
            f"{choices}"
            + ("; or give two files, Alice's first and Bob's second" if swapped else "")
        )

    def bases(self, party: Party) -> int | None:
        flag = f"`{party}_basis_column`"
        index = self.single(Role.BASIS, party, flag)
        if index is None and not self.having(Role.BASIS, _other(party)):
            index = self.single(Role.BASIS, None, flag)
        unclaimed = self.having(Role.UNCLEAR_BASIS, None) + self.having(Role.BASIS, None)
        if index is None and unclaimed:
            raise InputError(
                f"{self.name}: {self.label(unclaimed[0])} may hold {party.title()}'s bases; "
                f"pass {flag} or `ignore_column`"
            )
        return index

    def flags(self, role: Role, party: Party) -> list[int]:
        """Columns about detections. In a table of both parties they are Bob's unless named."""
        shared = party == "bob" or not self.has_outcomes("bob")
        return self.having(role, party) + (self.having(role, None) if shared else [])

    def label(self, index: int) -> str:
        heading = self.headings[index]
        return f"column {quoted(heading)}" if heading else f"column {index + 1}"


def _other(party: Party) -> Party:
    return "bob" if party == "alice" else "alice"


def _choices(party: Party | None, options: ReadOptions) -> list[tuple[str, str, Meaning]]:
    choices = [
        ("`column`", options.column, Meaning(Role.BIT, party)),
        ("`alice_column`", options.alice_column, Meaning(Role.BIT, "alice")),
        ("`bob_column`", options.bob_column, Meaning(Role.BIT, "bob")),
        ("`alice_basis_column`", options.alice_basis_column, Meaning(Role.BASIS, "alice")),
        ("`bob_basis_column`", options.bob_basis_column, Meaning(Role.BASIS, "bob")),
        ("`detected_column`", options.detected_column, Meaning(Role.DETECTED)),
    ]
    # The party's own choices come last: in a file of its own, both sides may name the same column.
    choices.sort(key=lambda choice: choice[2].party == party)
    return [(flag, column, meaning) for flag, column, meaning in choices if column is not None]


def _matches(headings: Sequence[str], column: str) -> list[int]:
    """The columns of exactly this name, or else of a like name, or else of this number."""
    return (
        [index for index, heading in enumerate(headings) if heading == column]
        or [index for index, heading in enumerate(headings) if key_of(heading) == key_of(column)]
        or [index for index in range(len(headings)) if str(index + 1) == column]
    )
