import re

import pytest


@pytest.mark.parametrize("command", ["distil", "plan", "certify", "sweep", "link alice"])
def test_few_options_come_first(run, command):
    first = run(f"{command} --help").out.partition("\nOptions:\n")[2].partition("\n\n")[0]
    flags = re.findall(r"^  (--[\w-]+)", first, re.MULTILINE)
    assert "--analysis" in flags and len(flags) <= 9
