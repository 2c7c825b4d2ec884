"""Forecast a year of returns from a simulated Nevada chart, and draw the README's picture."""

from pathlib import Path

from matplotlib.figure import Figure

import lifecast as lc

HERE = Path(__file__).parent

if __name__ == "__main__":
    returns = lc.read(HERE / "returns.csv", echo=False)
    result = lc.fit_and_predict(returns, family="weibull", predict=lc.FailureCount(12), method="exact")
    figure = Figure(figsize=(6.6, 2.6), layout="constrained")
    ax = lc.plots.forecast(result, result.forecast(periods=12), ax=figure.subplots())
    ax.set_ylabel("Returns a month")
    figure.savefig(HERE.parent / "docs" / "images" / "forecast.png", dpi=110)
