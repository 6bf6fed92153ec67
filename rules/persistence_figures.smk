"""Figures 10, S8 and S9, for each timescale whose persistence is modelled."""

PERSISTENCE_FIGURES = [
    path
    for k in config["persistence"]["timescales"]
    for number, drawer in dict(fig10="persistence", figS8="predictive", figS9="moran").items()
    for path in figure(
        f"{number}_{drawer}_spei_{k}",
        drawer,
        "Persistence",
        dict(
            fields=HAZARD_FIELDS.format(timescale=k),
            diagnostics=HAZARD_DIAGNOSTICS.format(timescale=k),
            checks=HAZARD_CHECKS.format(timescale=k),
        ),
    )
]
