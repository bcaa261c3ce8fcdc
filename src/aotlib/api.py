"""The public names, which `aotlib` hands out."""

from aotlib.analysis.result import Analysis
from aotlib.analysis.run import analyse
from aotlib.core.episodes import episodes_from_labels, standardise, winsorise
from aotlib.core.features import feature_panel
from aotlib.core.magnitude import circulation_stats, sigma_crossfit
from aotlib.core.moments import moments
from aotlib.core.wavelets import modwt
from aotlib.errors import AnalysisWarning, InputError
from aotlib.inference.centred import sigma_centred
from aotlib.inference.detectable import detectable_magnitude
from aotlib.inference.jackknife import jackknife
from aotlib.inference.ladder import feature_test
from aotlib.inference.lags import lag_test
from aotlib.inference.pairs import pair_test
from aotlib.inference.reversal import cell_reversal_test, reversal_test
from aotlib.inference.rolling import rolling_test
from aotlib.inference.shift import shift_test
from aotlib.inference.stepdown import romano_wolf
from aotlib.io.reading import read_prices, read_table
from aotlib.markets.channels import ladder_channels
from aotlib.markets.regimes import DatingRule, date_regimes
from aotlib.markets.screens import staleness_screens
from aotlib.markets.sessions import TradingHours, ladder_frame
from aotlib.report.export import write_analysis
from aotlib.systems.laboratory import laboratory_systems
from aotlib.systems.linear import System, linear_system, simulate_var1
from aotlib.systems.rivals import (
    connectedness,
    correlation,
    granger,
    mantegna_distance,
    spanning_tree,
    transfer_entropy,
)

__all__ = [
    "Analysis",
    "AnalysisWarning",
    "DatingRule",
    "InputError",
    "System",
    "TradingHours",
    "analyse",
    "cell_reversal_test",
    "circulation_stats",
    "connectedness",
    "correlation",
    "date_regimes",
    "detectable_magnitude",
    "episodes_from_labels",
    "feature_panel",
    "feature_test",
    "granger",
    "jackknife",
    "laboratory_systems",
    "ladder_channels",
    "ladder_frame",
    "lag_test",
    "linear_system",
    "mantegna_distance",
    "modwt",
    "moments",
    "pair_test",
    "read_prices",
    "read_table",
    "reversal_test",
    "rolling_test",
    "romano_wolf",
    "shift_test",
    "sigma_centred",
    "sigma_crossfit",
    "simulate_var1",
    "spanning_tree",
    "staleness_screens",
    "standardise",
    "transfer_entropy",
    "winsorise",
    "write_analysis",
]
