"""Which columns of a table are one party's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from leftover.errors import Abort, InputError, Step
from leftover.files.reading.names import (
    OUTCOME_ROLES,
    Meaning,
    Role,
    detector_of,
    key_of,
    meaning_of,
    names_bases,
)
from leftover.files.reading.options import Party, ReadOptions
from leftover.files.reading.text import listed, quoted


def options_naming(heading: str, party: Party | None, options: ReadOptions) -> set[str]:
    """The options that name a lone column as `party`'s bits."""
    return {
        flag.strip("`")
        for flag, column, meaning in _choices(party, options)
        if meaning == (Role.BIT, party) and _matches([heading], column)
    }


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
    is_flag = role in (Role.MATCH, Role.ROUND, Role.DETECTED, Role.UNDETECTED, Role.UNCLEAR_FLAG)
    if role is Role.BASIS or names_bases(heading) or (is_flag and key_of(heading) != "sifted"):
        raise InputError(
            f"{name} is headed {quoted(heading)}, which does not name bits alone; "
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
    used: frozenset[str]
    """The options that named a column here."""
    detector_sets: Mapping[Party | None, Sequence[int]]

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
                meanings[index] = _meaning_of_field(heading)
            if meanings[index].role is Role.DECOY and not (lone and len(heading.split()) > 2):
                raise decoy_refusal(name, f"the column {quoted(heading)}")
        if lone:
            meanings = [Meaning(Role.BIT, party)]
        used, ignored = set(), set()
        for column in options.ignore_columns:
            for index in _matches(headings, column):
                meanings[index] = Meaning(Role.OTHER)
                used.add(f"ignore_columns {column}")
                ignored.add(index)
        named = {
            index
            for _, column, _ in _choices(party, options)
            for index in _matches(headings, column)
        }
        detectors = {} if lone else _detector_sets(headings, ignored | named, options)
        for owner, indices in detectors.items():
            for index in indices:
                meanings[index] = Meaning(Role.DETECTOR, owner)
            used.add("detector_columns")
        for flag, column, meaning in _choices(party, options):
            found = _matches(headings, column)
            if len(found) == 1:
                displaced = OUTCOME_ROLES if meaning.role is Role.BIT else (meaning.role,)
                for index, (role, owner) in enumerate(meanings):
                    if owner == meaning.party and role in displaced and role is not Role.STATE:
                        meanings[index] = Meaning(Role.OTHER)
                meanings[found[0]] = meaning
                used.add(flag.strip("`"))
            elif (
                party == (meaning.party or (party and "bob"))
                and (not lone or any(headings))
                and not (meaning.role is Role.BASIS and getattr(options, f"{party}_bases"))
            ):
                raise InputError(
                    f"{name} has {'several columns' if found else 'no column'} {column!r} for "
                    f"{flag}; give a number up to {len(headings)} or one of {listed(headings)}"
                    + (f". For a file, pass `{party}_bases`" if meaning.role is Role.BASIS else "")
                )
        return cls(name, headings, meanings, frozenset(used), detectors)

    def detectors(self, party: Party) -> Sequence[int]:
        """`party`'s columns of clicks. In a table of both parties they are Bob's unless named."""
        shared = party == "bob" or not (self.has_outcomes("bob") or self.has_outcomes("alice"))
        return self.detector_sets.get(party) or (self.detector_sets.get(None, ()) if shared else ())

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
            f"{choices}; for a column of clicks for each detector, pass `detector_columns`"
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


def _meaning_of_field(heading: str) -> Meaning:
    """The longest end of a name such as `run.rounds.alice.bit` that means something."""
    parts = heading.split(".")[-8:]
    meanings = (meaning_of(".".join(parts[start:])) for start in range(1, len(parts)))
    found = next((meaning for meaning in meanings if meaning.role is not Role.OTHER), None)
    # In `eve.bit` or `test.key`, the first part says that these are other bits.
    if found and found.party is None and re.search(r"(?i)\beve|test|sample|final", heading):
        return Meaning(Role.OTHER)
    return found or Meaning(Role.OTHER)


def _detector_sets(
    headings: Sequence[str], taken: set[int], options: ReadOptions
) -> dict[Party | None, list[int]]:
    """Each party's detectors in the order H, V, D, A or 0, 1, where the names leave no doubt."""
    if options.detector_columns:
        found = [_matches(headings, column) for column in options.detector_columns]
        chosen = [indices[0] for indices in found if len(indices) == 1]
        # Numbers meant for one party's file may point at the bits in the other's.
        roles = {meaning_of(headings[index]).role for index in chosen}
        fits = len(set(chosen)) == len(found) and not roles & {Role.BIT, Role.STATE, Role.BASIS}
        return {None: chosen} if fits else {}
    seen: dict[Party | None, list[tuple[str, int]]] = {}
    for index, heading in enumerate(headings):
        detector = detector_of(heading) or detector_of(heading.rpartition(".")[2])
        if detector and index not in taken:
            seen.setdefault(detector[0], []).append((detector[1], index))
    return {
        owner: [dict(pairs)[state] for state in order]
        for owner, pairs in seen.items()
        for order in (("h", "v", "d", "a"), ("z0", "z1", "x0", "x1"), ("h", "v"), ("0", "1"))
        if sorted(order) == sorted(state for state, _ in pairs)
    }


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
