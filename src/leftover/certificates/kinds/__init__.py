"""One module for each kind of certificate: its schema, conditions and assumptions."""

from leftover.certificates.kinds import adaptive, decoy, extract, fixed, joint, threshold

KINDS = {
    (kind.analysis, kind.format): kind
    for module in (fixed, threshold, adaptive, joint, decoy, extract)
    for kind in module.KINDS
}
