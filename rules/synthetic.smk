# Generated weather, which stands in for input.files when synthetic.enabled is set.


rule generate_weather:
    """Seeded synthetic weather."""
    input:
        code=code("generate_weather"),
    output:
        weather=f"{WORK}/synthetic_weather.nc",
    log:
        log_of("generate_weather"),
    benchmark:
        benchmark_of("generate_weather")
    conda:
        PYTHON_ENV
    threads: 1
    resources:
        mem_mb=1800,
        runtime=5 + config["synthetic"]["cells"] // 2000,
    params:
        synthetic={key: value for key, value in config["synthetic"].items() if key != "enabled"},
        seed=config["seed"],
    script:
        "../scripts/generate_weather.py"
