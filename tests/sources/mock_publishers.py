"""A server on 127.0.0.1 that answers as Yahoo, FRED, the Moscow Exchange, the OFR and GPR do.

with serve(folder, {"^N225": "nikkei225", "DEXUSEU": "eurusd"}) as mock:
    fetch(source, cache, start, end, DownloadSettings(mirror=mock.url))
"""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import pandas as pd

YAHOO = "/v8/finance/chart/"
FRED = "/graph/fredgraph.csv"
MOEX = "/iss/history/engines/stock/markets/index/securities/"
OFR = "/financial-stress-index/data/fsi.csv"
GPR = "/gpr_files/data_gpr_daily_recent.dta"

PRICES = ["Open", "High", "Low", "Close"]
MOEX_PAGE_SIZE = 100
# Yahoo stamps a day with its opening time. Sydney opens on the day before in UTC.
OPENINGS = {
    "^AXJO": ("Australia/Sydney", 10),
    "^N225": ("Asia/Tokyo", 9),
    "000001.SS": ("Asia/Shanghai", 9.5),
    "^JKSE": ("Asia/Jakarta", 9),
    "^BSESN": ("Asia/Kolkata", 9.25),
    "^GDAXI": ("Europe/Berlin", 9),
    "^FTSE": ("Europe/London", 8),
    "^BVSP": ("America/Sao_Paulo", 10),
}
NEW_YORK = ("America/New_York", 9.5)


@dataclass(frozen=True)
class Reply:
    body: bytes = b""
    status: int = 200
    content_type: str = "text/html"
    delay: float = 0
    cut_off: bool = False  # close the connection halfway through the body
    retry_after: str | None = None


NOT_FOUND = Reply(b"<!DOCTYPE html><html><body>Page not found</body></html>", 404)


def json_reply(content, status=200):
    return Reply(json.dumps(content).encode(), status, "application/json")


def with_nulls(table):
    return table.astype(object).where(table.notna(), None)


@dataclass
class MockPublishers:
    """`requests` lists the path and query of everything asked, in order.

    Replies put in `faults` are given, one each, in place of the next requests for data. None
    there lets a request through.
    """

    folder: Path
    tickers: dict[str, str]
    url: str = ""
    requests: list[str] = field(default_factory=list)
    faults: list[Reply | None] = field(default_factory=list)

    def answer(self, target):
        self.requests.append(unquote(target))
        parts = urlsplit(target)
        path, query = unquote(parts.path), dict(parse_qsl(parts.query))
        if path == "/v1/test/getcrumb":
            return Reply(b"mockcrumb", content_type="text/plain")
        routes = {YAHOO: self.yahoo, FRED: self.fred, MOEX: self.moex, OFR: self.ofr, GPR: self.gpr}
        for prefix, route in routes.items():
            if path.startswith(prefix):
                if self.faults and (fault := self.faults.pop(0)):
                    return fault
                with suppress(FileNotFoundError):
                    return route(path.removeprefix(prefix), query)
        return NOT_FOUND

    def read(self, relative):
        return pd.read_csv(self.folder / relative, index_col=0, parse_dates=True)

    def prices(self, ticker):
        return self.read(f"prices/{self.tickers[ticker]}.csv").reindex(columns=PRICES)

    def yahoo(self, ticker, query):
        if ticker not in self.tickers:
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return json_reply({"chart": {"result": None, "error": error}}, 404)
        zone, hour = OPENINGS.get(ticker, NEW_YORK)
        table = self.prices(ticker)
        table.index = (table.index + pd.Timedelta(hours=hour)).tz_localize(zone).as_unit("s").asi8
        if "period1" in query:
            table = table.loc[int(query["period1"]) : int(query["period2"]) - 1]
        else:
            table = table.tail(1)
        meta = {
            "currency": "USD",
            "symbol": ticker,
            "instrumentType": "INDEX",
            "exchangeTimezoneName": zone,
            "priceHint": 2,
            "dataGranularity": "1d",
            "validRanges": ["1d", "5d", "1mo", "1y", "max"],
        }
        result = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
        if not table.empty:
            quote = with_nulls(table).rename(columns=str.lower).assign(volume=0)
            result["timestamp"] = table.index.tolist()
            result["indicators"] = {
                "quote": [quote.to_dict("list")],
                # Unlike the close, so that a client that adjusts gets wrong values.
                "adjclose": [{"adjclose": with_nulls(0.9 * table["Close"]).tolist()}],
            }
        return json_reply({"chart": {"result": [result], "error": None}})

    def fred(self, _, query):
        if query["id"] not in self.tickers:
            return NOT_FOUND
        closes = self.prices(query["id"])["Close"].loc[query.get("cosd") : query.get("coed")]
        text = closes.rename(query["id"]).to_csv(index_label="observation_date")
        return Reply(text.encode(), content_type="application/csv")

    def moex(self, file_name, query):
        ticker, first = file_name.removesuffix(".json"), int(query.get("start", 0))
        rows = []
        if ticker in self.tickers:
            table = self.prices(ticker).loc[query.get("from") : query.get("till")]
            table = with_nulls(table).rename(columns=str.upper)
            days = table.index.strftime("%Y-%m-%d")
            rows = table.assign(BOARDID="SNDX", SECID=ticker, TRADEDATE=days).to_dict("records")
        cursor = {"INDEX": first, "TOTAL": len(rows), "PAGESIZE": MOEX_PAGE_SIZE}
        page = {"history": rows[first : first + MOEX_PAGE_SIZE], "history.cursor": [cursor]}
        return json_reply([{"charsetinfo": {"name": "utf-8"}}, page])

    def ofr(self, *_):
        return Reply((self.folder / "indicators/ofr_fsi.csv").read_bytes(), content_type="text/csv")

    def gpr(self, *_):
        table = self.read("indicators/gpr_daily.csv")
        table = table.assign(DAY=table.index.strftime("%Y%m%d"), date=table.index, event="")
        file = BytesIO()
        table.to_stata(file, write_index=False, convert_dates={"date": "td"}, version=118)
        return Reply(file.getvalue(), content_type="application/octet-stream")


@contextmanager
def serve(folder, tickers):
    """Serve `prices/NAME.csv` and `indicators/` of a folder; `tickers` maps ticker to NAME."""
    mock = MockPublishers(Path(folder), dict(tickers))
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply = mock.answer(self.path)
            closing.wait(reply.delay)
            with suppress(ConnectionError):  # the client may have given up waiting
                self.send_response(reply.status)
                self.send_header("Content-Type", reply.content_type)
                self.send_header("Content-Length", str(len(reply.body)))
                if reply.retry_after:
                    self.send_header("Retry-After", reply.retry_after)
                self.end_headers()
                self.wfile.write(reply.body[: len(reply.body) // 2 if reply.cut_off else None])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        mock.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True)
        thread.start()
        try:
            yield mock
        finally:
            closing.set()
            server.shutdown()
            thread.join()
