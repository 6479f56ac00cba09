"""Figures printed in arXiv:2609.38306. They are only ever shown beside ours, labelled as such."""

TABLE_1 = {
    (0.01, 10**4): {"old": 0.385, "new": 0.456, "reat": 0.433},
    (0.01, 10**5): {"old": 0.639, "new": 0.671, "reat": 0.660},
    (0.01, 10**6): {"old": 0.747, "new": 0.761, "reat": 0.756},
    (0.025, 10**4): {"old": 0.219, "new": 0.279, "reat": 0.258},
    (0.025, 10**5): {"old": 0.460, "new": 0.488, "reat": 0.479},
    (0.025, 10**6): {"old": 0.566, "new": 0.580, "reat": 0.575},
}

TABLE_2_CHOICES = {100_000: (6495, 1076), 2000: (561, 109)}
"""The k and j that the paper's grid search chose. Everything else is computed from them."""

TABLE_2 = {
    "test_rounds": (6495, 561),
    "key_rounds": (93505, 1439),
    "q_tol": (0.01339, 0.02317),
    "nu": (0.01151, 0.07575),
    "leak_bits": (10522, 378),
    "tag_bits": (39, 37),
    "eps_pe": (9.430e-11, 7.520e-11),
    "eps_cor": (1.819e-12, 7.276e-12),
    "eps_pa": (3.344e-12, 1.648e-11),
    "eps_sum": (9.946e-11, 9.896e-11),
    "key_bits": (67147, 284),
    "rate": (0.671, 0.142),
}
