# Reading the weather, and checking that the settings suit it.


include: "inputs_functions.smk"


READING = f"{WORK}/reading.json"
CHECK_TABLE = f"{RESULTS}/tables/check.csv"
VARIABLE_TABLE = f"{RESULTS}/tables/table1_variables"
INPUT_RESULTS = [CHECK_TABLE, f"{VARIABLE_TABLE}.csv", f"{VARIABLE_TABLE}.tex"]


rule download:
    """An entry of input.files that is an address with a checksum."""
    output:
        file=DOWNLOAD,
    log:
        log_of("download/{download}"),
    benchmark:
        benchmark_of("download/{download}")
    wildcard_constraints:
        download=r"[0-9a-f]{12}_[\w.-]*",
    # A cluster's compute nodes often have no internet.
    localrule: True
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=300,
        runtime=120,
    params:
        entry=lambda wildcards: DOWNLOADS[wildcards.download],
    script:
        "../scripts/download.py"


checkpoint read_weather:
    """All input files as one (time, cell) file. How many chunks there are is known only after this."""
    input:
        files=lambda wildcards: locate.literal(weather_files(wildcards) + own_files()[1]),
        code=code("read_weather"),
    output:
        weather=WEATHER,
        layout=LAYOUT,
        size=SIZE,
        reading=READING,
    log:
        log_of("read_weather"),
    benchmark:
        benchmark_of("read_weather")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        files=weather_files,
        options=reading_options,
        state=lambda wildcards: locate.states(sum(own_files(), [])),
    script:
        "../scripts/read_weather.py"


# RET takes this job's flag as `ancient`, so that a new check refits nothing. Snakemake then overlooks what is out of
# date behind the flag, unless it plans again, as it does after a checkpoint.
checkpoint check_weather:
    """Stop here, before any fitting, if the settings do not suit the weather."""
    input:
        reading=READING,
        layout=LAYOUT,
        code=code("check_weather"),
    output:
        table=reported(CHECK_TABLE, "check_table", "Inputs"),
        variables=reported(f"{VARIABLE_TABLE}.csv", "variable_table", "Inputs"),
        latex=f"{VARIABLE_TABLE}.tex",
        checked=CHECKED,
    log:
        log_of("check_weather"),
    benchmark:
        benchmark_of("check_weather")
    localrule: True
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=300,
        runtime=2,
    params:
        ret_methods=list(dict.fromkeys([*config["ret_methods"], config["persistence"]["ret_method"]])),
        reference_period=config["reference_period"],
        wind_height=config["input"]["wind_height"],
        stored_parameters=bool(EARLIER_RUN),
    script:
        "../scripts/check_weather.py"


rule check:
    """Print what was understood of the input. It has no output, so it runs whenever it is asked for."""
    input:
        table=CHECK_TABLE,
    log:
        log_of("check"),
    localrule: True
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=200,
        runtime=1,
    script:
        "../scripts/show_check.py"
