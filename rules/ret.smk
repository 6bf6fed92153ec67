# Monthly reference evapotranspiration and precipitation.

RET_CHUNK = f"{WORK}/ret/{{ret}}/{{chunk}}.npz"
RET_SETTINGS = dict(
    wind_height=config["input"]["wind_height"],
    max_missing_days=config["input"]["max_missing_days"],
    reference_period=config["reference_period"],
)
RET_RESULTS = [RET.format(ret=method) for method in config["ret_methods"]]


rule ret_chunk:
    """One RET method on one chunk of cells."""
    input:
        weather=WEATHER,
        layout=LAYOUT,
        checked=ancient(CHECKED),
        earlier=earlier_heat_index,
        code=lambda wildcards: code("ret_chunk", f"ret.{wildcards.ret}"),
    output:
        part=RET_CHUNK,
    log:
        log_of("ret_chunk/{ret}/{chunk}"),
    benchmark:
        benchmark_of("ret_chunk/{ret}/{chunk}")
    group:
        "ret"
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(500, 50),
        runtime=scaled(2, 0.05, "steps"),
    params:
        **RET_SETTINGS,
    script:
        "../scripts/ret_chunk.py"


rule ret_file:
    """One RET method on the input's own grid."""
    input:
        parts=ret_parts,
        layout=LAYOUT,
        code=code("ret_file"),
    output:
        ret=RET,
    log:
        log_of("ret_file/{ret}"),
    benchmark:
        benchmark_of("ret_file/{ret}")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=scaled(300, 30),
        runtime=scaled(2, 0.1),
    params:
        **RET_SETTINGS,
        period=config["period"],
    script:
        "../scripts/ret_file.py"
