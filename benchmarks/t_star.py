"""The mean T* of the paper's example over 60 seeds, against a separate model's over 300."""

import jamnet

EXPECTED = {"none": (0.195, 0.02), "pwm": (0.536, 0.05)}  # mean and tolerance


def main() -> None:
    done = jamnet.sweep(jamnet.Scenario(), seeds=60, vary={"jammer": list(EXPECTED)}, engine="trio")
    print(done)
    for point, (mean, tolerance) in zip(done.points, EXPECTED.values(), strict=True):
        if point.converged < 1 or abs((point.t_star or 0) - mean) > tolerance:
            raise SystemExit(f"{point} is not within {tolerance} of {mean}")
        print(f"{point.values['jammer']}: within {tolerance} of {mean}")


if __name__ == "__main__":
    main()
