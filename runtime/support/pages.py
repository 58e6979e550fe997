"""What the HTML templates share: escaping, and the filters that print numbers and names."""

from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from runtime.support import wording


def page_environment(package: str, resolution: float, *, suffixes: bool) -> Environment:
    """For the templates in `package`. Amounts keep two digits of `resolution`, and may end in k, m or bn."""
    environment = Environment(
        loader=PackageLoader(package, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    amount = partial(wording.rounded, resolution=resolution, suffixes=suffixes)
    environment.filters.update(
        amount=amount,
        signed=partial(amount, plus="+"),
        given="{:,.12g}".format,
        count="{:,}".format,
        share=partial(wording.share, decimals=1),
        percent=wording.percent,
        visible=wording.visible,
    )
    return environment
