"""The defaults that every function and command shares."""

EPS_TOT = 1e-10
EPS_COM = 0.01
OVERLAP = 0.5
BASIS_SHARE = 0.5
ANALYSIS = "fixed"
KEY_FORMAT = "binary"
