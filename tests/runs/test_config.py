import datetime
import subprocess
import sys

import pytest
import yaml
from snakemake.utils import update_config

from aotlib import InputError
from aotlib.markets.catalogue import read_catalogue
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


def test_the_config_page_is_current():
    page = subprocess.check_output([sys.executable, ROOT / "workflow/config_page.py"], text=True)
    assert page == (ROOT / "docs/config.md").read_text()
