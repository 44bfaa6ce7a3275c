"""One schedule for 20 and for 200 samples of case118's load, with a binding margin on sigma_min."""

from report import Report, alone

CASE = "case118"
OPTIONS = {"spread": 0.05, "correlation": 0.3, "margin": 0.02, "joint_bound": False}
TRIALS = ("trial", "trial for the mean load")


def main() -> None:
    report = Report(__doc__)
    _, idle_mb = alone("stochastic", CASE, **OPTIONS, samples=1, unseen_samples=0)
    runs = []
    for samples in (20, 200):
        plan, megabytes = alone("stochastic", CASE, **OPTIONS, samples=samples)
        trials = sum(plan.seconds[name] for name in TRIALS)
        runs.append(
            {
                "samples": samples,
                "constrained": len(plan.constrained),
                "seconds": plan.seconds["total"] - trials,
                "with_trials": plan.seconds["total"],
                "megabytes": megabytes,
                "over_one_sample": megabytes - idle_mb,
                "gap_percent": 100 * plan.gap,
                "unseen_served": plan.trial.within_band.value,
                "by_the_mean_load": plan.mean_load_trial.within_band.value,
            }
        )
        report.row(CASE, **runs[-1])
        binds = plan.verified and bool(plan.constrained)
        report.target(f"{samples} samples are verified, and the margin binds", plan.status, binds)
    few, many = runs
    for name, claim in (("seconds", "time"), ("over_one_sample", "memory over one sample's")):
        growth = many[name] / few[name]
        report.target(f"{claim} grows at most 15-fold", growth, growth <= 15)
    seconds = many["with_trials"]
    report.target("200 samples take about a minute", seconds, seconds <= 75)
    report.finish()


if __name__ == "__main__":
    main()
