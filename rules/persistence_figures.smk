# Figures 10, S8 and S9, for each timescale whose persistence is modelled.

PERSISTENCE_FIGURES = []

for modelled in config["persistence"]["timescales"]:
    for number, drawer in dict(fig10="persistence", figS8="predictive", figS9="moran").items():
        PERSISTENCE_FIGURES += figure(
            f"{number}_{drawer}_spei_{modelled}",
            drawer,
            "Persistence",
            dict(
                fields=HAZARD_FIELDS.format(timescale=modelled),
                diagnostics=HAZARD_DIAGNOSTICS.format(timescale=modelled),
                checks=HAZARD_CHECKS.format(timescale=modelled),
            ),
        )
