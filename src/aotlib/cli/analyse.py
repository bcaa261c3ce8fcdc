"""`aot analyse`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from aotlib.cli.progress import progress
from aotlib.errors import collected_warnings


def _option(text: str, metavar: str | None = None, *names: str) -> Any:
    return Option(*names, help=text, metavar=metavar, show_default=False)


def analyse(
    files: Annotated[
        list[Path], Argument(help="A table; several as trials; or a price file for each series.")
    ],
    columns: Annotated[list[str] | None, _option("Series to use, with commas.", "A,B")] = None,
    prices: Annotated[bool, _option("Take log returns.", None, "--prices")] = False,
    differences: Annotated[bool, _option("Take differences.", None, "--differences")] = False,
    winsorise: Annotated[float, _option("Clip this share from each tail.", "SHARE")] = 0.0,
    trial: Annotated[str | None, _option("The column that tells trials apart.", "COLUMN")] = None,
    regimes: Annotated[
        str | None, _option("hmm, a column of labels, or a CSV of regime,start,end.", "HOW")
    ] = None,
    scales: Annotated[int, _option("Split into this many wavelet scales.", "J")] = 0,
    pairs: Annotated[bool, _option("Test every flow and net flow.", None, "--pairs")] = False,
    lags: Annotated[int, _option("Test lags 1 to H as one family.", "H")] = 0,
    features: Annotated[
        str | None, _option("auto, or squares, absolute, tails or hermite.", "BASIS")
    ] = None,
    window: Annotated[int, _option("Roll a window of W rows.", "W")] = 0,
    draws: Annotated[int, Option(help="Reversal draws.", metavar="R")] = 999,
    seed: Annotated[int, Option(help="Seed of the draws.", metavar="N")] = 0,
    alpha: Annotated[float, Option(help="Level of the tests.", metavar="P")] = 0.05,
    block_length: Annotated[int | None, _option("Rows in a reversal block.", "L")] = None,
    fold_length: Annotated[int | None, _option("Rows in a cross-fitting run.", "L")] = None,
    out: Annotated[Path | None, _option("Write CSV, JSON and report.html here.", "DIR")] = None,
    json: Annotated[Path | None, _option("Write the JSON here; - prints it.", "FILE")] = None,
    encoding: Annotated[str | None, _option("Such as cp1252.", "NAME")] = None,
    separator: Annotated[str | None, _option("Between fields.", "CHAR")] = None,
    decimal: Annotated[str | None, _option("The decimal mark.", "CHAR")] = None,
    date_order: Annotated[str | None, _option("dmy, mdy or ymd.", "ORDER")] = None,
    date_column: Annotated[str | None, _option("The column of dates, or none.", "COLUMN")] = None,
    sheet: Annotated[str | None, _option("The workbook's sheet.", "NAME")] = None,
    header: Annotated[bool | None, _option("Whether the first row holds names.")] = None,
    missing: Annotated[list[str] | None, _option("A spelling of missing.", "TEXT")] = None,
) -> None:
    """Test a panel for an arrow of time, and say who sends and who receives."""
    from aotlib.analysis import run
    from aotlib.analysis.result import Analysis
    from aotlib.io.reading.periods import read_periods
    from aotlib.io.results import json_text, write_json
    from aotlib.records.files import load
    from aotlib.report.export import output_files, refuse_to_overwrite, write_analysis

    printed = json == Path("-")
    dates = Path(regimes) if regimes and regimes != "hmm" and Path(regimes).is_file() else None
    outputs = (output_files(out) if out else []) + ([json] if json and not printed else [])
    refuse_to_overwrite(outputs, [*files, *([dates] if dates else [])])
    by_label = [regimes] if regimes and not dates and regimes not in ("hmm", "none") else []
    reading = {
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "date_order": date_order,
        "date_column": date_column,
        "sheet": sheet,
        "header": header,
        "missing": missing or None,
    }
    # A name with a comma in it can be chosen by repeating the flag.
    chosen = (
        [name.strip() for name in columns[0].split(",")] if columns and not columns[1:] else columns
    )
    with progress() as step:
        step("Reading")
        with collected_warnings() as warnings:
            labels = [*([trial] if trial else []), *by_label]
            data, still_prices = load(
                files, chosen or None, labels, prices and not differences, reading
            )
        result = run.analyse(
            data,
            prices=still_prices or (prices and differences),
            differences=differences,
            winsorise=winsorise,
            trial=trial,
            regimes=read_periods(dates, encoding) if dates else regimes,
            scales=scales,
            draws=draws,
            seed=seed,
            alpha=alpha,
            block_length=block_length,
            fold_length=fold_length,
            pairs=pairs,
            lags=lags,
            features=features,
            window=window,
            data_source=", ".join(path.name for path in files),
            progress=step,
        )
        document = result.document | {"warnings": warnings + result.warnings}
        if prices:
            document["settings"] = result.document["settings"] | {"transform": "log_returns"}
        result = Analysis.from_document(document)
        step("Writing")
        report = write_analysis(result, out) if out else None
        if json and not printed:
            write_json(json, document)
    if printed:
        sys.stdout.write(json_text(document))
    else:
        print(result, *([f"Report: {report}"] if report else []), sep="\n")
