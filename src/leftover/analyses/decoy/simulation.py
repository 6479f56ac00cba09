"""`simulate` for weak pulses, and the link that `demo` shows."""

from typing import Any

from leftover.analyses.decoy.channel import Channel, expected_counts
from leftover.analyses.decoy.pulses import detect, honest_response
from leftover.analyses.decoy.source import Source, as_source
from leftover.analyses.simulation import seeded_generator
from leftover.core import validate
from leftover.core.record import MAX_ROUNDS, Record
from leftover.errors import InputError

MAX_PULSES = 10**15
_MAX_LOSS = 200


def checked_channel(
    pulses: int, loss: float, background: float, misalignment: float, afterpulse: float
) -> Channel:
    """The channel that a user's options describe. `loss` is in dB."""
    if not 0 <= validate.number("loss", loss) <= _MAX_LOSS:
        raise InputError(f"`loss` must be from 0 to {_MAX_LOSS} dB, not {loss:g}")
    return Channel(
        validate.count("pulses", pulses, 1, MAX_PULSES),
        10 ** (-loss / 10),
        validate.error_rate("background", background),
        validate.error_rate("misalignment", misalignment),
        validate.error_rate("afterpulse", afterpulse),
    )


def simulate(
    source: Source,
    pulses: int,
    loss: float,
    background: float = 0.0,
    misalignment: float = 0.0,
    afterpulse: float = 0.0,
    seed: int | None = None,
) -> tuple[Record, Record]:
    """Both parties' records, with one round for each detection."""
    source = as_source(source)
    channel = checked_channel(pulses, loss, background, misalignment, afterpulse)
    run = detect(source, int(pulses), honest_response(source, channel), seeded_generator(seed))
    return (
        Record(run.alice_bits, run.alice_bases, settings=run.settings, pulses=run.pulses),
        Record(run.bob_bits, run.bob_bases, pulses=run.pulses),
    )


def example(rounds: int, qber: float) -> dict[str, Any]:
    """The options of `simulate` for about that many sifted rounds, over 25 dB of loss."""
    source = Source(
        [0.5, 0.14, 0], [0.7, 0.22, 0.08], 0.75, 0.75, labels=["signal", "decoy", "vacuum"]
    )
    link = {"loss": 25, "background": 1e-6, "misalignment": validate.error_rate("qber", qber)}
    rate = expected_counts(source, checked_channel(1, **link, afterpulse=0)).sifted.sum()
    pulses = round(validate.count("rounds", rounds, 1, MAX_ROUNDS) / rate)
    return {"source": source, "pulses": pulses, **link}
