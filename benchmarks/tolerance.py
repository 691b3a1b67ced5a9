"""How much latency, jitter and clock drift the paper's example tolerates, as a Markdown table."""

import statistics

import jamnet

SEEDS, UNTIL = 5, 5
CASES = {
    "latency": [0, 0.0001, 0.001, 0.003, 0.004, 0.005, 0.01],
    "jitter": [0.0003, 0.003],
    "drift": [0.01, 0.1, 0.5, 0.9],
}


def main() -> None:
    print("| setting | converged | mean T* (s) | spread | drift of the mean | overshoot |")
    print("|---|---|---|---|---|---|")
    for name, values in CASES.items():
        done = jamnet.sweep(jamnet.Scenario(until=UNTIL), seeds=SEEDS, vary={name: values})
        for point in done.points:
            rows = [row for row in done.rows if row[name] == point.values[name]]
            means = [
                f"{statistics.fmean(row[key] for row in rows):.2g}"
                for key in ("spread", "mean_drift", "overshoot")
            ]
            t_star = "–" if point.t_star is None else f"{point.t_star:.2f}"
            cells = [f"{name} {point.values[name]}", f"{point.converged:.0%}", t_star, *means]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
