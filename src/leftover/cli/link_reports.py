"""What a run of a link prints."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from leftover.cli.command import Report
from leftover.cli.failures import as_flags, failure_fields
from leftover.core.results import key_line

if TYPE_CHECKING:
    from leftover.link.exchange import Failed, Made
    from leftover.link.session import Run
    from leftover.link.watch import Totals

_SETTLED = {
    "ready": "Key {} was unconfirmed. Alice holds it, so it is now ready.",
    "orphaned": "Key {} never reached Alice's store. It is erased with the next block.",
}


def report(run: "Run", store: Path) -> Report:
    """A run succeeds if the link held and any block gave a key."""
    blocks = [_block_fields(block) for block in run.blocks]
    made = [block for block in blocks if "key_id" in block]
    fields = dict(blocks[0]) if run.planned_blocks == len(blocks) == 1 else {}
    fields |= {
        "key_id": made[-1]["key_id"] if made else None,
        "key_bits": sum(block["key_bits"] for block in made),
        "net_key_bits": sum(block["net_key_bits"] for block in made),
        "bytes_sent": run.bytes_sent,
        "bytes_received": run.bytes_received,
        "round_trips": run.round_trips,
        "pool_slots": run.status.slots,
        "eps_spent": run.status.eps_spent,
        "settled": {run.settled.key_id: run.settled.state} if run.settled else {},
        "blocks": blocks,
    }
    if run.withdrawn:
        fields["withdrawn"] = run.withdrawn
    if run.error:
        fields |= failure_fields(run.error)
    elif len(blocks) > 1 and not made:
        code = min(block["exit_code"] for block in blocks)
        fields |= {"error": f"no block gave a key; the last: {blocks[-1]['error']}"}
        fields |= {"exit_code": code}
    if "error" in fields:
        print(f"leftover: {fields['error']}", file=sys.stderr)
    return Report(fields, list(_lines(run, fields, store)), fields.get("exit_code", 0))


def watch_report(totals: "Totals") -> Report:
    """Each block was reported as it ended. Being stopped is a success."""
    fields = {name: value for name, value in vars(totals).items() if name != "error"}
    if totals.error:
        fields |= failure_fields(totals.error)
        print(f"leftover: {fields['error']}", file=sys.stderr)
    line = (
        f"Stopped. {totals.keys:,} of {totals.keys + totals.failures:,} blocks gave a key, with "
        f"{totals.net_key_bits:,} net bits in all."
    )
    return Report(fields, [line], fields.get("exit_code", 0))


def _block_fields(block: "Made | Failed") -> dict[str, Any]:
    from leftover.link.exchange import Failed

    if isinstance(block, Failed):
        return {"name": block.name, **failure_fields(block.error)}
    own = {"name": block.name, "key_id": block.key_id, "net_key_bits": block.net_key_bits}
    return {**block.summary.report().fields, **own}


def _lines(run: "Run", fields: dict[str, Any], store: Path) -> Iterator[str]:
    from leftover.link.exchange import Made

    made = [block for block in run.blocks if isinstance(block, Made)]
    if run.settled:
        yield _SETTLED[run.settled.state].format(run.settled.key_id)
    if run.planned_blocks > 1:
        yield from _run_lines(run, made)
    elif made:
        summary = made[0].summary
        yield f"Key {made[0].key_id}: {key_line(summary.key_bits, summary.rounds)}."
        yield from list(summary.report().lines)[1:]
    elif not run.planned_blocks and not run.error:
        yield "The two stores are in step."
    if made:
        yield (
            f"Net key: {fields['net_key_bits']:,} bits, after "
            f"{fields['key_bits'] - fields['net_key_bits']:,} refilled the authentication pool."
        )
    yield (
        f"Sent {run.bytes_sent:,} bytes and received {run.bytes_received:,}, in "
        f"{run.round_trips} round trips. Pool: {run.status.slots:,} of {run.status.capacity:,} "
        "slots."
    )
    if made and not run.status.serving:
        yield f"Next: leftover keys take {store} --id {made[0].key_id} --out FILE"


def _run_lines(run: "Run", made: "list[Made]") -> Iterator[str]:
    yield from (as_flags(str(block)) for block in run.blocks)
    yield f"{len(made):,} of {run.planned_blocks:,} blocks gave a key."
    yield from dict.fromkeys(note for block in made for note in block.summary.notes())
