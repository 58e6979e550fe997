"""Portfolios with known answers, as the dicts that `load_portfolio` takes."""

# obligors: (groups, settings)
_LADDERS = {
    4: (2, {"confidence": 0.99, "epsilon": 0.05}),
    12: (2, {"confidence": 0.99, "epsilon": 0.05}),
    20: (3, {"confidence": 0.99, "epsilon": 0.1}),
    64: (4, {"threshold": 64, "epsilon": "1%"}),
    256: (4, {"threshold": 256, "epsilon": "1%"}),
}
_TUTORIAL_MODEL = {"factor_bits": 2, "factor_range": 2, "loss_unit": 1, "delta": 0.01}


def obligors(rows):
    """Obligors o0, o1, ... from rows of (group, exposure, pd, rho)."""
    return [
        {"id": f"o{k}", "group": group, "exposure": float(exposure), "pd": pd, "rho": rho}
        for k, (group, exposure, pd, rho) in enumerate(rows)
    ]


def two_loans():
    """The inputs of qiskit-finance's credit risk tutorial. Group g1 has no variance in the tail."""
    rows = [("g0", 1, 0.15, 0.1), ("g1", 2, 0.25, 0.05)]
    return {**_TUTORIAL_MODEL, "threshold": 2, "epsilon": 0.05, "obligors": obligors(rows)}


def three_loans():
    rows = [("g0", 1, 0.15, 0.1), ("g0", 2, 0.25, 0.05), ("g1", 3, 0.1, 0.2)]
    return {**_TUTORIAL_MODEL, "threshold": 3, "epsilon": 0.1, "obligors": obligors(rows)}


def ladder(n, groups=None):
    """A book of n obligors dealt round the groups. Sizes without a known answer take the 99% VaR and 4 groups."""
    usual_groups, settings = _LADDERS.get(n, (4, {"confidence": 0.99, "epsilon": "1%"}))
    rows = [
        (
            f"g{k % (groups or usual_groups)}",
            1 + 5 * k % 7,
            round(0.01 + 0.04 * (7 * k % 10) / 9, 8),
            round(0.1 + 0.05 * (3 * k % 5), 8),
        )
        for k in range(n)
    ]
    model = {"factor_bits": 4, "factor_range": 3.5, "loss_unit": 1, "delta": 0.01}
    return {**model, **settings, "obligors": obligors(rows)}


def skewed_4():
    return ladder(4)


def book(name):
    """The portfolio behind a key of EXPECTED."""
    if name.startswith("ladder_"):
        return ladder(int(name.removeprefix("ladder_")))
    return {"two_loans": two_loans, "three_loans": three_loans, "skewed_4": skewed_4}[name]()


# The discretised models' figures, from an independent recursion. `sigma` is each group's deviation given L >= v.
EXPECTED = {
    "two_loans": {
        "threshold": 2,
        "tail_probability": 0.250525680178,
        "expected_loss": 0.652267861402,
        "contributions": {"g0": 0.174605959024, "g1": 2.0},
        "sigma": {"g0": 0.379629711821, "g1": 0.0},
        "var_contributions": {"g0": 0.0, "g1": 2.0},
        "cvar": 2.17460595902,
    },
    "three_loans": {
        "threshold": 3,
        "tail_probability": 0.13848969014,
        "expected_loss": 0.959277107364,
        "contributions": {"g0": 1.40625387024, "g1": 2.2168382762},
        "sigma": {"g0": 1.29460252791, "g1": 1.31762774932},
        "var_contributions": {"g0": 1.18197660616, "g1": 1.81802339384},
        "cvar": 3.62309214644,
    },
    "skewed_4": {
        "threshold": 6,
        "tail_probability": 0.0423834494943,
        "expected_loss": 0.399780755549,
        "contributions": {"g0": 0.363289199521, "g1": 6.00966828379},
        "sigma": {"g0": 1.12982975768, "g1": 0.741279861705},
        "var_contributions": {"g0": 0.0972953857681, "g1": 5.90270461423},
        "cvar": 6.37295748331,
    },
    "ladder_12": {
        "threshold": 15,
        "tail_probability": 0.0109622510854,
        "expected_loss": 1.61645145292,
        "contributions": {"g0": 8.76942089408, "g1": 9.92761166614},
        "sigma": {"g0": 4.32879251882, "g1": 4.42236163353},
        "var_contributions": {"g0": 6.88350176282, "g1": 8.11649823718},
        "cvar": 18.6970325602,
    },
    "ladder_20": {
        "threshold": 21,
        "tail_probability": 0.0109887696698,
        "expected_loss": 2.59370934866,
        "contributions": {"g0": 8.10714508441, "g1": 8.99896940273, "g2": 8.91050472664},
        "sigma": {"g0": 4.83062394478, "g1": 4.96438251194, "g2": 4.86678284652},
        "var_contributions": {"g0": 6.50381029825, "g1": 7.23535637165, "g2": 7.2608333301},
        "cvar": 26.0166192138,
    },
    "ladder_64": {
        "threshold": 64,
        "tail_probability": 0.00328797379808,
        "expected_loss": 7.41024881921,
        "contributions": {"g0": 18.1196688349, "g1": 21.1763178912, "g2": 18.5396892341, "g3": 18.4847529988},
        "sigma": {"g0": 7.39432446412, "g1": 7.92038226814, "g2": 7.3481694475, "g3": 7.40157976446},
        "var_contributions": {"g0": 15.2393226196, "g1": 17.7665825304, "g2": 15.5196723725, "g3": 15.4744224775},
        "cvar": 76.320428959,
    },
    "ladder_256": {
        "threshold": 256,
        "tail_probability": 0.0023519028119,
        "expected_loss": 30.668889552,
        "contributions": {"g0": 74.2176384115, "g1": 77.7402370787, "g2": 74.3912246168, "g3": 76.7688036542},
        "sigma": {"g0": 16.6011720996, "g1": 17.3940537479, "g2": 16.7214060317, "g3": 17.1555993451},
        "var_contributions": {"g0": 62.7515204897, "g1": 65.5524080932, "g2": 62.8094931849, "g3": 64.8865782322},
        "cvar": 303.117903761,
    },
}
