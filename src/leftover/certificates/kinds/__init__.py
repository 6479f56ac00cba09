"""One module for each kind of certificate: its schema, conditions and assumptions."""

from leftover.certificates.kinds import extract, fixed, threshold

KINDS = {
    (kind.analysis, kind.format): kind
    for module in (fixed, threshold, extract)
    for kind in module.KINDS
}
