# Every setting of the workflow. Change them here, in a file given to --configfile, or with
# --config. A changed setting reruns only what depends on it.

# "simulated" (offline, with a planted answer), "download", a folder of price files, or one wide
# table with a column for each series.
data: simulated
# The root of every random stream.
seed: 2026
# Mark all outputs as made with few replications.
quick: false
# Jobs that each long study is split into. Results do not depend on it.
chunks: 2
# Your own table of sources and trading hours, in place of workflow/resources/markets.tsv.
markets: null

# For price files: simulated, downloaded or in a folder.
prices:
  # "paper" (the panel of the markets table), "all" (every file in the folder) or a list.
  series: paper
  # The first and last day of returns; null takes all that the series share.
  start: "2007-01-01"
  end: "2025-11-28"
  # The share clipped from each tail of each series.
  winsorise: 0.001

# For one wide table.
table:
  # The series to use; null takes every numeric column.
  columns: null
  # "none", "log_returns" or "differences".
  transform: none
  # The column that tells trials apart.
  trial: null
  winsorise: 0.0

# Needed only when a file leaves these open; the message then names the one to set.
reading:
  encoding: null
  separator: null
  decimal: null
  date_order: null
  date_column: null
  sheet: null
  header: null
  missing: null

download:
  # Fetched files are kept here, and `make clean` leaves them.
  cache: downloads
  # Seconds to wait for a reply, further tries, and the first pause between them.
  timeout: 30
  retries: 4
  backoff: 2.0
  # A base address that stands in for every publisher.
  mirror: null

# A series-year fails when either share of days reaches its limit.
screens:
  open_eq_close: 0.2
  open_eq_previous_close: 0.5

regimes:
  # "hmm", "dates" or "none". "auto" takes the dates if there are any, else the HMM for price
  # files and none for a table.
  method: auto
  # Such as {storm: [["1974-01-01", "1974-03-31"]]}; row numbers for a table without dates.
  dates: {}
  # What the HMM sees; the others are listed under stability.
  stress_factor: log_mean_square
  # Random starts, the most iterations of each, and the gain in log likelihood that ends one.
  restarts: 5
  max_iterations: 500
  tolerance: 0.0001
  # A day is in crisis when its smoothed probability exceeds this.
  threshold: 0.5
  # The shortest episode, and the days taken for each regime.
  min_run: 20
  budget: 800

wavelet:
  # 0 leaves the series unfiltered.
  scales: 4
  # PyWavelets' name; sym4 is LA(8).
  wavelet: sym4
  # Multiresolution details in place of wavelet coefficients.
  details: false

# Lengths are in rows; null chooses one from the data.
estimation:
  fold_length: 50
  jackknife_length: 100

test:
  draws: 2000
  block_length: 100
  # The stepdown's family is this many of the finest scales, in every regime.
  inferential_scales: 3
  alpha: 0.05

# The further questions. false, 0 or null turns one off.
extensions:
  # Adjusted p-values for every flow, and their block length (null aims at 40 blocks).
  pairs: true
  pair_block_length: null
  # Circulation at lags 1 to this.
  lags: 5
  # "auto" or one basis, tried on each regime's unfiltered series.
  features: auto
  # Rows in the rolling window.
  window: 250

design:
  receiver: nikkei225
  senders: [sp500, dax, cac40]
  # The senders whose channels fill the paper's macros. One not among `senders` gives way to the
  # first that is.
  information_sender: dax
  settlement_sender: sp500
  # Series to use in place of others, and how closely their returns must correlate.
  substitutes: {sp500: spy}
  min_correlation: 0.99
  # Newey-West lags, and the smallest circular shift.
  hac_lags: 5
  guard: 30
  # The anatomy's tail begins at this quantile of the sender's absolute return.
  tail_quantile: 0.9

# Days on each side of a crisis entry, and days before those that set the index's usual level.
event_study:
  window: 20
  baseline: 40

stability:
  # Crisis is dated anew as the days when the stress index is above each quantile.
  stress_quantiles: [0.75, 0.8, 0.85, 0.9]
  posterior_paths: 200
  stress_factors: [mean_absolute, root_mean_square, log_mean_absolute, log_weekly_square]

# Days summed for the attenuation check.
attenuation:
  width: 5

theory:
  # Random changes of basis.
  invariance_draws: 200

sampling:
  # The aliased pair's decay and slower frequency.
  alias_decay: 0.4
  alias_frequency: 0.8
  # Speeds quoted on each side of the visibility window.
  slow_speed: 0.25
  fast_speed: 16
  # The paper omits its two aggregation systems. These are calibrated to lie near its figures.
  fast: {diffusion: 0.9, circulation: 0.03}
  slow: {diffusion: 0.1, circulation: 0.06}

# Monte Carlo studies. docs/config.md explains the keys that they share.
studies:
  # The end-to-end placebo, and known truth matched to the dominant cell.
  placebo: {replications: 100, draws: 499, restarts: 2}
  calibration: {replications: 200}
  # Rejection rates on systems A to D.
  scoreboard: {replications: 200, rows: 800, draws: 499, block_length: 100}
  # Bias at zero truth.
  grid: {replications: 200, series: [5, 10, 26], rows: [200, 400, 800, 1600], correlation: 0.3,
         fold_length: 50}
  # The true magnitudes of the next three are calibration inputs, taken from the paper.
  coverage: {replications: 300, series: 26, rows: 800, correlation: 0.3, magnitude: 1.324,
             fold_length: 50, block_length: 100}
  bootstrap: {replications: 40, series: 26, rows: 800, correlation: 0.3, magnitude: 1.324,
              fold_length: 50, block_length: 100, resamples: 99}
  power: {replications: 150, series: 10, rows: 800, correlation: 0.3, draws: 299, block_length: 100,
          magnitudes: [0, 0.015, 0.061, 0.136, 0.242]}
  # Size under GARCH.
  size: {replications: 200, series: 5, rows: 800, correlation: 0.3, arch: 0.08, garch: 0.9,
         draws: 299, block_length: 100}
  # The paper shows one draw of each of the next four; the replications give that draw's range.
  worked: {replications: 400, rows: 1200, draws: 1999, fold_length: 50, block_length: 150}
  listing: {replications: 400, rows: 800, draws: 999, fold_length: 50, block_length: 100}
  direction: {replications: 400, rows: 1500, correlation: 0.5, circulation: 0.3, draws: 999,
              block_length: 100}
  aggregation: {replications: 400, records: 12, rows: 2000, widths: [2, 5, 10]}
  # The centred magnitude after filtering, and with many series.
  centred: {replications: 150, series: 26, rows: 800, circulation: 0.08, scales: 4,
            noises: [gaussian, garch], fold_length: 50}
  wide: {replications: 40, series: 100, rows: 800, circulation: 0.02, scales: 0,
         noises: [gaussian], fold_length: 50}
  # Error rates and power of the further questions.
  pairs: {replications: 400, series: 26, rows: 800, correlation: 0.3, lead: 0.32, draws: 399}
  lags: {replications: 300, rows: 800, delay: 5, lead: 0.3, lags: 10, draws: 399}
  features: {replications: 200, rows: 800, draws: 399}
  rolling: {replications: 200, rows: 1600, window: 400, draws: 199}
  detectable: {replications: 200, draws: 399, block_length: 50}
