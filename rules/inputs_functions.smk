# Which files the weather is read from.

from functools import cache

from drought_persistence.inputs import locate

try:
    for settings_file in filter(Path.is_file, map(Path, workflow.configfiles)):
        settings.require_single_keys(settings_file)
except UserError as error:
    sys.exit(f"Error: {error}")

DOWNLOAD = f"{WORK}/downloads/{{download}}"
DOWNLOADS = {
    locate.download_name(entry): entry for entry in config["input"]["files"] if isinstance(entry, dict)
}


@cache
def own_files():
    """The user's weather and mask files. Looked for only by a run that needs them."""
    patterns = [entry for entry in config["input"]["files"] if isinstance(entry, str)]
    try:
        return locate.expand(patterns), locate.mask_files(config["input"]["mask"])
    except UserError as error:
        sys.exit(f"Error: {error}")


def weather_files(wildcards):
    if config["synthetic"]["enabled"]:
        return [f"{WORK}/synthetic_weather.nc"]
    if not config["input"]["files"]:
        return [str(SCRIPTS.parent / "resources" / "colorado_monthly.nc")]
    return own_files()[0] + [DOWNLOAD.format(download=name) for name in DOWNLOADS]


def reading_options(wildcards):
    used_later = ("files", "wind_height", "boundaries")
    return {key: value for key, value in config["input"].items() if key not in used_later} | {
        "period": config["period"]
    }
