"""More key from a system that already runs: only the length of its final hash changes.

Run `python examples/existing_system.py`. It writes certificate.json, unless there is one.
"""

import json
from pathlib import Path

import leftover

# The system was designed with the old lemma, analytic tails and a code of efficiency 1.16.
# For your own, write down these five numbers, as they are set before a run.
design = leftover.plan(100_000, 0.02, lhl="old", tails="analytic", xi=(1.16, 0))
system = {
    "rounds": design.rounds,
    "test_rounds": design.test_rounds,
    "max_errors": design.max_errors,
    "leak_bits": design.leak_bits,
    "tag_bits": design.tag_bits,
}
print("The system:", ", ".join(f"{name} {value:,}" for name, value in system.items()))
print(f"Its own proof gives {design.key_bits:,} key bits.")

certified = leftover.certify(**system, eps_tot=design.eps_tot)
gain = certified.key_bits / design.key_bits - 1
print(f"The same protocol is secure with {certified.key_bits:,} ({gain:+.0%}).")

retuned = leftover.plan(100_000, 0.02, xi=(1.16, 0))
print(f"With a test of {retuned.test_rounds:,} rounds it would give {retuned.key_bits:,}.")

checked = leftover.check(certified.certificate)
print(f"Checked in ball arithmetic: within {checked.eps_proved:.3g} of an ideal key.")
path = Path("certificate.json")
if path.exists():
    print(f"{path} exists, and is left as it is.")
else:
    path.write_text(json.dumps(certified.certificate, indent=2))
    print(f"Wrote {path}.")
