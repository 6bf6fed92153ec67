# Normality, trends and long memory of the SPEI series.

NORMALITY = f"{RESULTS}/evaluation/{{ret}}/{{distribution}}.nc"
TRENDS = f"{RESULTS}/trends/spei_{{timescale}}.nc"
NORMALITY_TABLE = f"{RESULTS}/tables/normality.csv"
FIT_TABLE = f"{RESULTS}/tables/fit_status.csv"
EVALUATION_RESULTS = [NORMALITY_TABLE, FIT_TABLE]
# The paper maps 3, 6 and 12 months.
SHOWN_TIMESCALES = [k for k in (3, 6, 12) if k in config["timescales"]] or sorted(config["timescales"])[:3]
TREND_RESULTS = [
    TRENDS.format(timescale=k) for k in sorted({*SHOWN_TIMESCALES, *config["persistence"]["timescales"]})
]


rule normality:
    """The normality tests, cell by cell, at every timescale."""
    input:
        spei=[SPEI.replace("{timescale}", str(k)) for k in sorted(config["timescales"])],
        parameters=[PARAMETERS.replace("{timescale}", str(k)) for k in sorted(config["timescales"])],
        layout=LAYOUT,
        code=code("normality"),
    output:
        tests=NORMALITY,
    log:
        log_of("normality/{ret}/{distribution}"),
    benchmark:
        benchmark_of("normality/{ret}/{distribution}")
    group:
        "normality"
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(500, 10),
        runtime=scaled(3, 1),
    params:
        timescales=sorted(config["timescales"]),
    script:
        "../scripts/normality.py"


rule normality_tables:
    """Acceptance rates and fit statuses of every SPEI variant."""
    input:
        tests=[
            NORMALITY.format(ret=method, distribution=distribution)
            for method in config["ret_methods"]
            for distribution in config["distributions"]
        ],
        layout=LAYOUT,
        code=code("normality_tables"),
    output:
        normality=reported(NORMALITY_TABLE, "normality_table", "Distributions"),
        fits=reported(FIT_TABLE, "fit_status_table", "Distributions"),
    log:
        log_of("normality_tables"),
    benchmark:
        benchmark_of("normality_tables")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(300, 5),
        runtime=scaled(2, 0.1),
    script:
        "../scripts/normality_tables.py"


rule trend_fields:
    """Mann-Kendall, Sen's slope, Hurst and DFA of one timescale."""
    input:
        spei=chosen_spei(),
        layout=LAYOUT,
        code=code("trend_fields"),
    output:
        trends=TRENDS,
    log:
        log_of("trend_fields/{timescale}"),
    benchmark:
        benchmark_of("trend_fields/{timescale}")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(500, 10),
        runtime=scaled(3, 3),
    script:
        "../scripts/trend_fields.py"
