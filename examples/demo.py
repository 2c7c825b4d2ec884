"""Stop a real test early, predict the rest, and see what happened. Then a worked example from a paper."""

import lifecast as lc

SEEN = 35


def repair_times() -> None:
    times = lc.datasets.repair_times().times
    print(f"1. Of {len(times)} real repair times we take the shortest {SEEN}, and predict the rest.\n")
    result = lc.fit_and_predict(times[:SEEN], lc.TypeII(len(times), SEEN), family="lomax", seed=1)
    print(result)
    table = result.predictions[["et_lower", "median", "et_upper"]].assign(happened=times[SEEN:])
    inside = table["happened"].between(table["et_lower"], table["et_upper"])
    print("\nWhat really happened")
    print(table.assign(inside=inside).round(2).to_string(index_names=False))
    print(f"{inside.sum()} of the {len(inside)} came within their equal-tailed limits.\n")


def doubly_censored() -> None:
    times, scheme, _ = lc.datasets.doubly_censored()
    print("2. Of 20 Pareto units, only the 3rd to 11th failures were seen.\n")
    targets = [lc.SameSample(rank=15), lc.FutureSample(size=15, rank=1)]
    print(lc.fit_and_predict(times, scheme, family="pareto", predict=targets, seed=1))


if __name__ == "__main__":
    repair_times()
    doubly_censored()
