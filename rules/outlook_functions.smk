# The inputs of the monitoring rules, which differ when parameters come from an earlier run.


def monitored(wildcards):
    """What `outlook.record.load` reads."""
    chosen = config["persistence"]
    names = dict(ret=chosen["ret_method"], distribution=chosen["distribution"], timescale=wildcards.timescale)
    files = dict(spei=SPEI.format(**names), parameters=PARAMETERS.format(**names), ret=RET.format(**names))
    if not EARLIER_RUN:
        return dict(files, layout=LAYOUT, earlier_ret=[])
    earlier_file(
        PARAMETERS, names, "parameters for {ret}, {distribution} and {timescale} months".format(**names)
    )
    earlier = earlier_file(RET, names, f"weather for the RET method {names['ret']}", "Make its target `ret`")
    return dict(files, layout=LAYOUT, earlier_ret=earlier)


def learnt(pattern, wildcards):
    """The hazard or a backtest table, from the run that fitted the parameters."""
    if not EARLIER_RUN:
        return pattern.format(**wildcards)
    advice = (
        "It must be the run that fitted the parameters, with this timescale in persistence.timescales. Make "
        "its target `outlook`, ask here only for the target `spei`"
    )
    return earlier_file(pattern, wildcards, f"fitted outlook for SPEI-{wildcards.timescale}", advice)


def backtest_sources(wildcards):
    if EARLIER_RUN:
        return dict(skill=learnt(SKILL, wildcards), reliability=learnt(RELIABILITY, wildcards))
    needs_weather = config["persistence"]["ret_method"] == "thornthwaite"
    return dict(monitored(wildcards), weather=WEATHER if needs_weather else [])


def outlook_code(script, *modules):
    return code(script, distributions.module_name(config["persistence"]["distribution"]), *modules)


def outlook_results(timescale):
    """Declares the figures of one timescale, and returns them with its other results."""
    outlook, shares, skill, reliability, events, summary = files = [
        pattern.format(timescale=timescale)
        for pattern in (OUTLOOK, AREA_SHARES, SKILL, RELIABILITY, EVENTS, OUTLOOK_SUMMARY)
    ]
    drawers = dict(
        current_state={},
        recovery_outlook={},
        precipitation_needed={},
        drought_area=dict(shares=shares),
        backtest=dict(skill=skill, reliability=reliability),
    )
    for number, (drawer, inputs) in enumerate(drawers.items(), 1):
        files += figure(
            f"figM{number}_{drawer}_spei{timescale}", drawer, "Monitoring", dict(inputs, outlook=outlook)
        )
    return files


def monitoring_memory(wildcards, input, attempt):
    """An earlier run's record is held too: about eight times its file, which has two of the arrays."""
    earlier = Path(input.earlier_ret).stat().st_size if input.get("earlier_ret") else 0
    return scaled(700, 150)(wildcards, input, attempt) + math.ceil(attempt * 8 * earlier / 1e6)
