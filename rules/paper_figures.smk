# The paper's figures on the inputs, the distributions and the trends.

CHOSEN = dict(
    ret_method=config["persistence"]["ret_method"], distribution=config["persistence"]["distribution"]
)
FIRST_TIMESCALE = config["persistence"]["timescales"][0]
RET_INPUTS = dict(ret=RET_RESULTS)
CELL_TEST_FIGURES = dict(bats="fig06", gev="figS4", pearson3="figS5", genlog="figS6", normal="figS7")
RADAR_FIGURES = dict(shapiro_wilk="fig05", anderson_darling="figS2", lilliefors="figS3")

PAPER_FIGURES = [
    *figure("fig01_study_area", "study_area", "Inputs", dict(weather=WEATHER)),
    *figure(
        "fig02_inputs",
        "input_maps",
        "Inputs",
        dict(weather=WEATHER, ret=RET_RESULTS[0]),
        months=config["figures"]["months"],
        max_missing_days=config["input"]["max_missing_days"],
    ),
    *figure("fig03_mean_ret", "mean_ret", "Inputs", RET_INPUTS),
    *figure("fig04_ret_correlation", "ret_correlation", "Inputs", RET_INPUTS),
    *figure("figS1_ret_differences", "ret_differences", "Inputs", RET_INPUTS),
    *figure(
        "fig07_mean_spei",
        "mean_spei",
        "Trends",
        dict(
            spei=[
                SPEI.format(ret=method, distribution=CHOSEN["distribution"], timescale=k)
                for k in SHOWN_TIMESCALES
                for method in config["ret_methods"]
            ]
        ),
        threshold=config["persistence"]["threshold"],
    ),
    *figure(
        "fig08_trends",
        "trend_maps",
        "Trends",
        dict(trends=[TRENDS.format(timescale=k) for k in SHOWN_TIMESCALES]),
    ),
    *figure(
        "fig09_long_memory", "long_memory", "Trends", dict(trends=TRENDS.format(timescale=FIRST_TIMESCALE))
    ),
]

for test_name, number in RADAR_FIGURES.items():
    PAPER_FIGURES += figure(
        f"{number}_{test_name}_acceptance",
        "acceptance",
        "Distributions",
        dict(table=NORMALITY_TABLE, **RET_INPUTS),
        test=test_name,
    )

for family in config["distributions"]:
    PAPER_FIGURES += figure(
        f"{CELL_TEST_FIGURES.get(family, 'figS7b')}_shapiro_wilk_{family}",
        "cell_tests",
        "Distributions",
        dict(tests=NORMALITY.format(ret=CHOSEN["ret_method"], distribution=family)),
    )
