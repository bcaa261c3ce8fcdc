# Every key under `properties` is required, and no other is allowed.
$defs:
  replications: &replications {type: integer, minimum: 2, description: "Monte Carlo replications."}
  rows: &rows {type: integer, minimum: 50, description: "Rows in each simulated record."}
  draws: &draws {type: integer, minimum: 1, maximum: 100000, description: "Reversal draws in each test."}
  series: &series {type: integer, minimum: 2, description: "Number of series."}
  correlation: &correlation {type: number, minimum: 0, exclusiveMaximum: 1, description: "Correlation between any two series."}
  fold_length: &fold_length {type: integer, minimum: 2, description: "Cross-fitting fold length."}
  block_length: &block_length {type: integer, minimum: 2, description: "Block length of the test, the jackknife or the bootstrap."}
  magnitude: &magnitude {type: number, exclusiveMinimum: 0, description: "True magnitude in nats, which the circulation is scaled to."}
  circulation: &circulation {type: number, exclusiveMinimum: 0, description: "Strength of the planted circulation."}
  lead: &lead {type: number, minimum: 0, exclusiveMaximum: 1, description: "Strength of the planted lead."}
  scales: &scales {type: integer, minimum: 0, maximum: 10, description: "Wavelet scales; 0 is unfiltered."}
  noises: &noises {type: array, minItems: 1, items: {enum: [gaussian, garch]}, description: "Kinds of shock."}
  restarts: &restarts {type: integer, minimum: 1, description: "HMM starts when regimes are dated again."}
  resamples: &resamples {type: integer, minimum: 2, description: "Bootstrap resamples."}
  magnitudes: &magnitudes {type: array, minItems: 1, items: {type: number, minimum: 0}, description: "True magnitudes along the power curve, from zero up."}
  arch: &arch {type: number, minimum: 0, maximum: 1, description: "Weight of the last squared return in the variance."}
  garch: &garch {type: number, minimum: 0, maximum: 1, description: "Weight of the last variance."}
  records: &records {type: integer, minimum: 2, description: "Independent records in each check."}
  widths: &widths {type: array, minItems: 1, items: {type: integer, minimum: 2}, description: "Numbers of rows summed."}
  delay: &delay {type: integer, minimum: 1, description: "The planted delay."}
  lags: &lags {type: integer, minimum: 1, description: "Lags tested."}
  window: &window {type: integer, minimum: 2, description: "Rows in the rolling window."}
properties:
  data: {type: string, minLength: 1,
    description: "simulated, download, a folder of price files, or one wide table."}
  seed: {type: integer, minimum: 0,
    description: "The root of every random stream."}
  quick: {type: boolean,
    description: "Mark all outputs as made with few replications."}
  chunks: {type: integer, minimum: 1,
    description: "Jobs that each long study is split into."}
  markets: {type: [string, "null"],
    description: "Your own table of sources and trading hours."}
  prices:
    properties:
      series: {type: [string, array], pattern: ^(paper|all)$, minItems: 2, uniqueItems: true, items: {type: string},
        description: "paper, all, or a list of series."}
      start: {type: [string, "null"], format: date,
        description: "First day of returns, as YYYY-MM-DD; null takes all there is."}
      end: {type: [string, "null"], format: date,
        description: "Last day of returns, as YYYY-MM-DD; null takes all there is."}
      winsorise: {type: number, minimum: 0, exclusiveMaximum: 0.5,
        description: "Share clipped from each tail."}
  table:
    properties:
      columns: {type: [array, "null"], items: {type: string},
        description: "The series to use; null takes every numeric column."}
      transform: {enum: [none, log_returns, differences],
        description: "none, log_returns or differences."}
      trial: {type: [string, "null"],
        description: "The column that tells trials apart."}
      winsorise: {type: number, minimum: 0, exclusiveMaximum: 0.5,
        description: "Share clipped from each tail."}
  reading:
    properties:
      encoding: {type: [string, "null"],
        description: "Text encoding, such as cp1252."}
      separator: {type: [string, "null"],
        description: "The character between fields."}
      decimal: {type: [string, "null"], enum: [".", ",", null],
        description: "The decimal mark."}
      date_order: {type: [string, "null"], enum: [dmy, mdy, ymd, null],
        description: "dmy, mdy or ymd."}
      date_column: {type: [string, "null"],
        description: "The column of dates, or none."}
      sheet: {type: [string, integer, "null"],
        description: "The workbook's sheet."}
      header: {type: [boolean, "null"],
        description: "Whether the first row holds names."}
      missing: {type: [array, "null"], items: {type: string},
        description: "Further spellings of a missing value."}
  download:
    properties:
      cache: {type: string, minLength: 1,
        description: "Folder for fetched files."}
      timeout: {type: number, exclusiveMinimum: 0,
        description: "Seconds to wait for a reply."}
      retries: {type: integer, minimum: 0,
        description: "Further tries after a failure."}
      backoff: {type: number, minimum: 0,
        description: "Seconds before the first retry."}
      mirror: {type: [string, "null"],
        description: "A base address that stands in for every publisher."}
  screens:
    properties:
      open_eq_close: {type: number, minimum: 0, maximum: 1,
        description: "A year fails when the open equals the close on this share of days."}
      open_eq_previous_close: {type: number, minimum: 0, maximum: 1,
        description: "A year fails when the open equals the previous close on this share of days."}
  regimes:
    properties:
      method: {enum: [auto, hmm, dates, none],
        description: "hmm, dates or none; auto takes dates if given, else hmm for prices and none for a table."}
      dates: {type: object, propertyNames: {pattern: "^\\w[\\w -]*$"},
        additionalProperties: {type: array, minItems: 1, items: {type: array, minItems: 2, maxItems: 2, items: {type: [string, integer]}}},
        description: "For each regime a list of [start, end]: dates, or half-open rows if the data have no dates."}
      stress_factor: {enum: &factors [log_mean_square, mean_absolute, root_mean_square, log_mean_absolute, log_weekly_square],
        description: "The daily measure that the HMM sees."}
      restarts: {type: integer, minimum: 1,
        description: "Random starts of the HMM."}
      max_iterations: {type: integer, minimum: 2,
        description: "Most iterations of one start."}
      tolerance: {type: number, exclusiveMinimum: 0,
        description: "Gain in log likelihood below which a fit has converged."}
      threshold: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1,
        description: "Smoothed probability above which a day is in crisis."}
      min_run: {type: integer, minimum: 4,
        description: "Shortest episode, in rows."}
      budget: {type: integer, minimum: 4,
        description: "Rows taken for each regime."}
  wavelet:
    properties:
      scales: {type: integer, minimum: 0, maximum: 10,
        description: "Number of scales; 0 leaves the series unfiltered."}
      wavelet: {type: string, minLength: 1,
        description: "An orthogonal wavelet of PyWavelets; sym4 is LA(8)."}
      details: {type: boolean,
        description: "Use multiresolution details in place of coefficients."}
  estimation:
    properties:
      fold_length: {type: [integer, "null"], minimum: 2,
        description: "Cross-fitting fold length; null chooses one."}
      jackknife_length: {type: [integer, "null"], minimum: 2,
        description: "Jackknife block length; null chooses one."}
  test:
    properties:
      draws: {type: integer, minimum: 1, maximum: 100000,
        description: "Reversal draws."}
      block_length: {type: [integer, "null"], minimum: 2,
        description: "Reversal block length; null chooses one."}
      inferential_scales: {type: integer, minimum: 1,
        description: "The finest scales that form the stepdown's family."}
      alpha: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 0.5,
        description: "Level of the verdict and of the rolling band."}
  extensions:
    properties:
      pairs: {type: boolean,
        description: "Adjust a p-value for every flow."}
      pair_block_length: {type: [integer, "null"], minimum: 2,
        description: "Block length for pairs; null aims at 40 blocks."}
      lags: {type: integer, minimum: 0,
        description: "Test lags 1 to this; 0 turns it off."}
      features: {type: [string, "null"], enum: [auto, linear, squares, absolute, tails, hermite, null],
        description: "auto, one basis, or null."}
      window: {type: integer, minimum: 0,
        description: "Rows in the rolling window; 0 turns it off."}
  design:
    properties:
      receiver: {type: string, minLength: 1,
        description: "The market whose day is split at its open."}
      senders: {type: array, minItems: 1, uniqueItems: true, items: {type: string},
        description: "The markets whose sessions are tested."}
      information_sender: {type: string, minLength: 1,
        description: "The sender that fills the information macros."}
      settlement_sender: {type: string, minLength: 1,
        description: "The sender that fills the settlement macros."}
      substitutes: {type: object, additionalProperties: {type: [string, "null"]},
        description: "Series to use in place of others; null cancels one."}
      min_correlation: {type: number, minimum: 0, maximum: 1,
        description: "Least correlation of returns between a series and its substitute."}
      hac_lags: {type: integer, minimum: 0,
        description: "Newey-West lags."}
      guard: {type: integer, minimum: 1,
        description: "Smallest circular shift."}
      tail_quantile: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1,
        description: "Where the tail of the sender's absolute return begins."}
  event_study:
    properties:
      window: {type: integer, minimum: 1,
        description: "Days on each side of a crisis entry."}
      baseline: {type: integer, minimum: 1,
        description: "Days before the window that set the usual level."}
  stability:
    properties:
      stress_quantiles: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1},
        description: "Quantiles of the stress index that date crisis from outside."}
      posterior_paths: {type: integer, minimum: 1,
        description: "Regime paths drawn from the HMM's posterior."}
      stress_factors: {type: array, items: {enum: *factors},
        description: "Other stress factors to redo the table under."}
  attenuation:
    properties:
      width: {type: integer, minimum: 2,
        description: "Days summed."}
  theory:
    properties:
      invariance_draws: {type: integer, minimum: 1,
        description: "Random changes of basis."}
  sampling:
    properties:
      alias_decay: {type: number, exclusiveMinimum: 0,
        description: "Decay rate of the aliased pair."}
      alias_frequency: {type: number, exclusiveMinimum: 0, maximum: 3,
        description: "The slower rotation, in radians an interval."}
      slow_speed: {type: number, exclusiveMinimum: 0,
        description: "Speed quoted below the visibility window."}
      fast_speed: {type: number, exclusiveMinimum: 0,
        description: "Speed quoted above it."}
      fast:
        properties:
          diffusion: {type: number, exclusiveMinimum: 0,
            description: "The diffusion, as a multiple of the identity."}
          circulation: {type: number, exclusiveMinimum: 0,
            description: "Strength of the cyclic circulation."}
      slow:
        properties:
          diffusion: {type: number, exclusiveMinimum: 0,
            description: "The diffusion, as a multiple of the identity."}
          circulation: {type: number, exclusiveMinimum: 0,
            description: "Strength of the cyclic circulation."}
  studies:
    properties:
      placebo:
        properties:
          replications: *replications
          draws: *draws
          restarts: *restarts
      calibration:
        properties:
          replications: *replications
      scoreboard:
        properties:
          replications: *replications
          rows: *rows
          draws: *draws
          block_length: *block_length
      grid:
        properties:
          replications: *replications
          series: {type: array, minItems: 1, items: {type: integer, minimum: 2}, description: "Values along the grid."}
          rows: {type: array, minItems: 1, items: {type: integer, minimum: 2}, description: "Values along the grid."}
          correlation: *correlation
          fold_length: *fold_length
      coverage:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          correlation: *correlation
          magnitude: *magnitude
          fold_length: *fold_length
          block_length: *block_length
      bootstrap:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          correlation: *correlation
          magnitude: *magnitude
          fold_length: *fold_length
          block_length: *block_length
          resamples: *resamples
      power:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          correlation: *correlation
          draws: *draws
          block_length: *block_length
          magnitudes: *magnitudes
      size:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          correlation: *correlation
          arch: *arch
          garch: *garch
          draws: *draws
          block_length: *block_length
      worked:
        properties:
          replications: *replications
          rows: *rows
          draws: *draws
          fold_length: *fold_length
          block_length: *block_length
      listing:
        properties:
          replications: *replications
          rows: *rows
          draws: *draws
          fold_length: *fold_length
          block_length: *block_length
      direction:
        properties:
          replications: *replications
          rows: *rows
          correlation: *correlation
          circulation: *circulation
          draws: *draws
          block_length: *block_length
      aggregation:
        properties:
          replications: *replications
          records: *records
          rows: *rows
          widths: *widths
      centred:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          circulation: *circulation
          scales: *scales
          noises: *noises
          fold_length: *fold_length
      wide:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          circulation: *circulation
          scales: *scales
          noises: *noises
          fold_length: *fold_length
      pairs:
        properties:
          replications: *replications
          series: *series
          rows: *rows
          correlation: *correlation
          lead: *lead
          draws: *draws
      lags:
        properties:
          replications: *replications
          rows: *rows
          delay: *delay
          lead: *lead
          lags: *lags
          draws: *draws
      features:
        properties:
          replications: *replications
          rows: *rows
          draws: *draws
      rolling:
        properties:
          replications: *replications
          rows: *rows
          window: *window
          draws: *draws
      detectable:
        properties:
          replications: *replications
          draws: *draws
          block_length: *block_length
