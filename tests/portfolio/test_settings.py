"""Settings from files, flags and keywords, and the schema that publishes them."""

import argparse
import json
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from compiler.portfolio import Settings, Tolerance, load_portfolio
from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from compiler.portfolio.options import FIELDS
from compiler.portfolio.settings import REMARKS, SETTINGS, STRUCTURES, flag, read_settings
from runtime.errors import InputError
from tests.portfolio.samples import obligor, refusal, save

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads(files("compiler.portfolio").joinpath("portfolio.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


def document(**settings):
    return {**settings, "obligors": [obligor()]}


@pytest.fixture
def parser():
    parser = argparse.ArgumentParser()
    add_portfolio_arguments(parser)
    return parser


def test_defaults_and_spellings():
    assert load_portfolio(document(delta=None)).settings == Settings()
    given = {
        "Confidence": "99.9%",
        "epsilon": "0,5 %",
        "factor-bits": "4.0",
        "loss_unit": "$1,000.00",
        "optimize": "Gates",
    }
    settings = load_portfolio(document(**given)).settings
    assert settings == Settings(
        confidence=0.999, epsilon=Tolerance(0.005, relative=True), factor_bits=4, loss_unit=1000, optimize="gates"
    )
    assert type(settings.factor_bits) is int


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"epsilom": 1}, "'epsilom'. Did you mean 'epsilon'?"),
        ({"measure": "cvarr"}, "Did you mean 'cvar'?"),
        ({"confidence": 99}, 'write "99%"'),
        ({"confidence": 1}, "confidence is 1"),
        ({"confidence": 0.9, "threshold": 1}, "Keep one"),
        ({"threshold": "1,234"}, "Write 1234 or 1.234"),
        ({"threshold": "5%"}, "threshold is '5%'"),
        ({"epsilon": 0}, "epsilon is 0"),
        ({"epsilon": "101%"}, "epsilon is '101%'"),
        ({"delta": 0.6}, "at most 0.5"),
        ({"delta": 1e-10}, "at least 1e-09"),
        ({"factor_bits": 13}, "at most 12"),
        ({"factor_bits": True}, "factor_bits is True"),
        ({"grid_bits": 2.5}, "whole number"),
        ({"grid_bits": 11}, "at most 10"),
        ({"measure": "es", "threshold": 1}, "--confidence"),
        ({"measure": "var", "threshold": 1}, "--confidence"),
        ({"measure": "var", "estimator": "sampling"}, "--estimator multivariate"),
        ({"band": 1}, "--measure var-contributions"),
        ({"tail_error": 0.1}, "--measure var"),
        ({"copula": "t"}, "--degrees-of-freedom"),
        ({"copula": "gaussian", "degrees_of_freedom": 4}, "no degrees_of_freedom"),
    ],
)
def test_a_bad_setting_is_refused_by_name(settings, words):
    assert words in refusal(document(**settings))
    assert words in refusal(document(), **settings)


def test_bad_settings_are_listed_together():
    assert len(refusal(document(delta=2, grid_bits=0, colour="red")).splitlines()) == 3


def test_an_override_displaces_what_it_makes_meaningless():
    source = document(threshold=3, measure="var-contributions", band=1, copula="t", degrees_of_freedom=4)
    for base in (source, load_portfolio(source)):
        portfolio = load_portfolio(base, confidence=0.9, measure="var", copula="gaussian")
        assert portfolio.settings == Settings(measure="var", confidence=0.9)
        assert portfolio.factors.degrees_of_freedom is None
        assert load_portfolio(base, delta=0.1).factors.degrees_of_freedom == 4
    assert load_portfolio(document(confidence=0.9), threshold=2).settings == Settings(confidence=None, threshold=2)


def test_a_loaded_portfolio_keeps_its_obligors():
    portfolio = load_portfolio(document(epsilon="2%", grid_bits=2))
    assert load_portfolio(portfolio, epsilon=portfolio.settings.epsilon).settings == portfolio.settings
    assert "fixed once read" in refusal(portfolio, rho=0.1)
    assert "fixed once read" in refusal(portfolio, group_by="id")


def test_flags_win_over_the_settings_file_and_that_over_the_portfolio(parser, tmp_path):
    book = save(tmp_path, json.dumps(document(delta=0.1, grid_bits=1, factor_bits=1, confidence=0.9)), "book.json")
    extra = save(tmp_path, '{"grid_bits": 2, "factor_bits": 2}', "settings.json")
    args = parser.parse_args([str(book), "--settings", str(extra), "--factor-bits", "3", "--threshold", "0"])
    expected = Settings(delta=0.1, grid_bits=2, factor_bits=3, confidence=None, threshold=0)
    assert portfolio_from_arguments(args).settings == expected


def test_table_flags_and_notes(parser, tmp_path, capsys):
    book = save(tmp_path, "desk;ead;risk\n-;EUR;%\nx;1.500;2\n")
    flags = "--rho basel --lgd 40% --group-by desk --column pd=risk --unit pd=percent --decimal comma --skip-lines 2"
    portfolio = portfolio_from_arguments(parser.parse_args([str(book), *flags.split()]))
    assert (portfolio.groups, portfolio.exposure[0], portfolio.pd[0]) == (("x",), 600, 0.02)
    out, err = capsys.readouterr()
    assert not out and "pd = 'risk'" in err and "Basel" in err


@pytest.mark.parametrize(
    "flags", ["--column pd", "--column pdd=x", "--unit pd=pc", "--encoding hex", "--skip-lines 5-2", "--decimal ,"]
)
def test_a_bad_table_flag_is_named(flags, parser):
    with pytest.raises(InputError, match=flags.split()[0]):
        portfolio_from_arguments(parser.parse_args(["book.csv", *flags.split()]))


def test_every_setting_has_a_flag_and_a_place_in_the_manual(parser):
    manual, usage = (ROOT / "docs" / "portfolios.md").read_text(encoding="utf-8"), parser.format_help()
    assert set(asdict(Settings())) <= set(SETTINGS)
    assert all(flag(name) in usage and f"`{name}`" in manual for name in SETTINGS)


def test_the_schema_has_the_readers_keys_and_fits_the_examples():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert set(SCHEMA["$defs"]["document"]["properties"]) == {*SETTINGS, *STRUCTURES, *REMARKS, "obligors"}
    assert set(SCHEMA["$defs"]["obligor"]["properties"]) == set(FIELDS)
    for name in ("two_loans", "three_loans", "two_sector_t"):
        VALIDATOR.validate(json.loads((ROOT / "examples" / f"{name}.json").read_text()))


@pytest.mark.parametrize("name", SETTINGS)
def test_the_schema_and_the_reader_accept_the_same_values(name):
    setting = SETTINGS[name]
    edges = (setting.span.low, setting.span.high) if setting.span else ()
    words = {choice for other in SETTINGS.values() for choice in other.choices}
    for value in (*words, "5%", True, -1, 0, 1.5, *(edge * scale for edge in edges for scale in (0.999, 1, 1.001))):
        try:
            accepted = bool(read_settings({name: value}, "test"))
        except InputError:
            accepted = False
        assert VALIDATOR.is_valid(document(**{name: value})) == accepted, value
    assert SCHEMA["$defs"]["document"]["properties"][name]["description"] == setting.help
