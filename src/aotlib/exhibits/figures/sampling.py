"""The visibility window, aggregation and aliasing."""

from matplotlib.figure import Figure

from aotlib.exhibits.lookup import Results
from aotlib.report.style import BLUE, GREY, VERMILION, numbers, panels


def draw(results: Results) -> Figure:
    figure, (window, sums, alias) = panels(2.5, 1, 3)
    found = results["sampling/sampling.json"]
    seen = found["visibility"]
    window.plot(seen["speeds"], seen["q_norm"], color=BLUE, label="circulation norm")
    window.plot(seen["speeds"], seen["sigma"], "--", color=VERMILION, label="magnitude")
    window.set(xscale="log", xlabel="speed κ (per interval)", ylabel="norm; nats per period")
    window.set(title="(a) Visibility window", ylim=(0, 1.35 * max(seen["sigma"] + seen["q_norm"])))

    for name, look, colour in (("slow", "o-", BLUE), ("fast", "s--", VERMILION)):
        ratios = found["aggregation"][name]
        sums.plot(list(map(int, ratios)), list(ratios.values()), look, color=colour, label=name)
    sums.axhline(1, color=GREY, linewidth=0.6)
    sums.set(xlabel="periods summed", ylabel="magnitude per period, relative")
    sums.set(title="(b) Aggregation", xticks=[1, 2, 5, 10], ylim=(-0.05, 1.5))

    pair = found["aliasing"]
    t, (slow, fast) = numbers(pair["times"]), numbers(pair["paths"])
    slower, faster = (f"ω = {omega:.2f}" for omega in pair["frequencies"])
    alias.plot(t, fast, color=VERMILION, linewidth=0.8, label=faster)
    alias.plot(t, slow, color=BLUE, linewidth=1.6, label=slower)
    on_grid = abs(t - t.round()) < 1e-9
    alias.plot(t[on_grid], slow[on_grid], "o", color="black", label="observed")
    alias.set(xlabel="time (intervals)", ylabel="expected path of series 1", title="(c) Aliasing")
    for axes in (window, sums, alias):
        axes.legend(loc="upper right")
    return figure
