import datetime

import pytest
import yaml
from snakemake.utils import update_config

import schema
from aotlib import InputError
from aotlib.markets.catalogue import read_catalogue
from config_page import generated_files
from data_files import data_files
from helpers import ROOT
from settings import checked

MARKETS = read_catalogue(ROOT / "workflow/resources/markets.tsv")


def config(**changes):
    whole = yaml.safe_load((ROOT / "config.yaml").read_bytes())
    update_config(whole, changes)
    return checked(whole)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test": {"drawz": 5}}, r"Unknown config key 'test\.drawz'\. Did you mean 'draws'"),
        ({"seed": "soon"}, "config key 'seed'"),
        ({"prices": {"start": "1 May"}}, r"config key 'prices\.start'"),
        ({"regimes": {"method": "dates"}}, r"regimes\.dates is empty"),
        ({"data": "nowhere"}, "'nowhere', which does not exist"),
        ({"prices": {"series": ["dax", "moon"]}}, "'moon' is not in the markets table"),
        ({"data": str(ROOT / "docs")}, r"gold\.csv is missing \(and 25 more\)"),
    ],
)
def test_one_message_names_the_key_or_file(changes, message):
    with pytest.raises(InputError, match=message):
        data_files(config(**changes), MARKETS)


def test_values_from_the_command_line_get_their_types():
    found = config(
        test={"draws": "999", "block_length": "null", "alpha": "0.1"},
        wavelet={"details": "true"},
        prices={"start": datetime.date(2011, 1, 3), "series": [7203, "dax"]},
    )
    assert (
        list(found["test"].values()) == [999, None, 3, 0.1] and found["wavelet"]["details"] is True
    )
    assert (found["prices"]["start"], found["prices"]["series"]) == ("2011-01-03", ["7203", "dax"])


def test_a_key_that_is_left_out_takes_its_default():
    assert checked({}) == checked({"test": None, "studies": {"grid": {}}}) == config()
    own = {"test": {"draws": 7}, "design": {"substitutes": {}}}
    found = checked(own)
    assert found["test"] == config()["test"] | own["test"] and found["design"]["substitutes"] == {}
    quick = yaml.safe_load((ROOT / "workflow/resources/quick.yaml").read_bytes())
    assert checked({"quick": True}) == config(**quick) != config(quick=True)


def test_one_entry_gives_a_study_its_defaults_and_their_types(monkeypatch):
    size = {"replications": 200, "tilt": 0.5, "rows": [10, 20]}
    entry = {"stage": "validation", "quick": {"replications": 4}, "size": size, "about": ""}
    monkeypatch.setattr(schema, "read_studies", lambda: {"mine": entry})
    found = checked({"quick": True, "studies": {"mine": {"tilt": "0.25"}}})["studies"]
    assert found == {"mine": {"replications": 4, "tilt": 0.25, "rows": [10, 20]}}
    for key, bad in (("tilt", "steep"), ("replications", 1), ("rows", 10)):
        with pytest.raises(InputError, match=f"studies.mine.{key}"):
            checked({"studies": {"mine": {key: bad}}})


def test_the_files_made_from_the_schema_are_current():
    for name, text in generated_files().items():
        assert (ROOT / name).read_text(encoding="utf-8") == text, "Run `make config`."
