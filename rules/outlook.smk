# Monitoring: past droughts, the state of one month, and the chance of recovery.


include: "outlook_functions.smk"


MONITORING = f"{RESULTS}/outlook/spei_{{timescale}}"
EVENTS = f"{MONITORING}/events.csv"
AREA_SHARES = f"{MONITORING}/area_shares.csv"
OUTLOOK_HAZARD = f"{MONITORING}/hazard.nc"
SKILL = f"{MONITORING}/skill.csv"
RELIABILITY = f"{MONITORING}/reliability.csv"
OUTLOOK = f"{MONITORING}/outlook.nc"
OUTLOOK_SUMMARY = f"{MONITORING}/summary.json"
OUTLOOK_RESULTS = [path for k in config["persistence"]["timescales"] for path in outlook_results(k)]
DROUGHT_SETTINGS = dict(threshold=config["persistence"]["threshold"], bound=config["spei"]["bound"])
HAZARD_SETTINGS = {key: config["persistence"][key] for key in ("basis_size", "boundary")}


rule drought_events:
    """Every spell, and the share of area in each drought class."""
    input:
        unpack(monitored),
        boundaries=config["input"]["boundaries"] or [],
        code=outlook_code("drought_events"),
    output:
        events=EVENTS,
        shares=AREA_SHARES,
    log:
        log_of("drought_events/{timescale}"),
    benchmark:
        benchmark_of("drought_events/{timescale}")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=monitoring_memory,
        runtime=scaled(5, 0.5),
    params:
        **DROUGHT_SETTINGS,
    script:
        "../scripts/drought_events.py"


rule outlook_hazard:
    """The paper's hazard, from the spells up to the outlook's month."""
    input:
        unpack(monitored),
        code=outlook_code("outlook_hazard"),
    output:
        hazard=OUTLOOK_HAZARD,
    log:
        log_of("outlook_hazard/{timescale}"),
    benchmark:
        benchmark_of("outlook_hazard/{timescale}")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=monitoring_memory,
        runtime=scaled(5, 1),
    params:
        **DROUGHT_SETTINGS,
        **HAZARD_SETTINGS,
        month=config["outlook"]["month"],
    script:
        "../scripts/outlook_hazard.py"


rule outlook_backtest:
    """Both methods on held-out years, with everything fitted on the years before."""
    input:
        unpack(backtest_sources),
        code=outlook_code("outlook_backtest", "ret.thornthwaite"),
    output:
        skill=reported(SKILL, "skill_table", "Monitoring"),
        reliability=reported(RELIABILITY, "reliability_table", "Monitoring"),
    log:
        log_of("outlook_backtest/{timescale}"),
    benchmark:
        benchmark_of("outlook_backtest/{timescale}")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=monitoring_memory,
        runtime=scaled(5, 3),
    params:
        **DROUGHT_SETTINGS,
        **HAZARD_SETTINGS,
        month=config["outlook"]["month"],
        leads=sorted(config["outlook"]["leads"]),
        backtest_years=config["outlook"]["backtest_years"],
        bats_fit=config["spei"]["bats_fit"],
        reading=RET_SETTINGS,
        seed=config["seed"],
    script:
        "../scripts/outlook_backtest.py"


rule outlook_forecast:
    """The state of the outlook's month, and the chance of recovery from it."""
    input:
        unpack(monitored),
        hazard=lambda wildcards: learnt(OUTLOOK_HAZARD, wildcards),
        skill=SKILL,
        shares=AREA_SHARES,
        code=outlook_code("outlook_forecast"),
    output:
        outlook=OUTLOOK,
        summary=OUTLOOK_SUMMARY,
    log:
        log_of("outlook_forecast/{timescale}"),
    benchmark:
        benchmark_of("outlook_forecast/{timescale}")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=monitoring_memory,
        runtime=scaled(5, 0.5),
    params:
        **DROUGHT_SETTINGS,
        month=config["outlook"]["month"],
        leads=sorted(config["outlook"]["leads"]),
    script:
        "../scripts/outlook_forecast.py"
