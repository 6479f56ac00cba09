"""Attributes that many results share, described once. A class's own description comes first."""

USUAL_MEANINGS = {
    "analysis": "The security analysis.",
    "rounds": "The sifted rounds.",
    "key_bits": "The key's length; 0 if there is no key.",
    "certificate": "The claim about the key, as `check` takes it.",
    "qber": "The expected error rate.",
    "eps_tot": "The security target: the key's distance from ideal.",
    "eps_com": "The largest chance that an honest fixed-length run aborts.",
    "overlap": "The largest overlap of the two bases; 0.5 is ideal.",
    "basis_share": "The rarer basis's share of the sifted rounds.",
    "test_qber": "The error rate expected in the test basis, if it was given.",
    "test_rounds": "The rounds spent on the test.",
    "max_errors": "The most errors that the test accepts.",
    "nu_steps": "The margin on the test's error rate, times the number of key rounds.",
    "leak_bits": "The bits that error correction discloses.",
    "tag_bits": "The verification tag's length.",
    "candidates": "The most strings that Bob compares with the tag.",
    "leak": '"code" for what `distil` really sends, or "model" for the paper\'s fit.',
    "xi": "The leak model's two coefficients; None with the real code.",
    "lhl": 'The leftover hash lemma: "new" or "old".',
    "tails": 'The tail probabilities: "exact" or "analytic".',
    "detections": "The expected detections, before sifting.",
    "optimised": "Whether `optimise` chose the source or the window.",
    "source": "The source that was planned for.",
    "key_per_pulse": "The key bits for each pulse or pair that is sent.",
    "key": "The secret key.",
    "warnings": "What the key's user must know about these bits.",
}

# Members of results that only the package's other modules use. They are no part of the interface.
INTERNAL = {
    *("details", "figures", "found", "headline", "link"),
    *("lit", "planner", "size_lines", "terms", "things"),
}
