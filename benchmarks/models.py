"""Time the constrained ordinations, tests and models against their peers, as a Markdown table.

Words from the jobs' names, such as ``rda``, run only those. ``large`` runs the NMDS of 2,000 rows.
"""

import sys
import warnings
from dataclasses import dataclass
from functools import cache, partial
from timeit import timeit
from unittest.mock import patch

import jobs
import numpy as np
import pandas as pd
from common_jobs import counts, measurements
from run import MEGABYTE, best_seconds, header, peak_bytes, row, verdict
from scipy.spatial.distance import cdist, pdist, squareform
from skbio import DistanceMatrix
from skbio.stats.distance import permanova, permdisp
from skbio.stats.ordination import rda
from sklearn.cross_decomposition import PLSRegression
from sklearn.manifold import MDS

from biplotpy import Biplot, BiplotWarning, options
from biplotpy._families.distances import nmds_search


@dataclass
class Job(jobs.Job):
    repeats: int = 3


@cache
def two_tables():
    values = measurements(20_000, 210)
    return pd.DataFrame(values[:, :200]), pd.DataFrame(values[:, 200:]).add_prefix("x")


@cache
def ready_matrix():
    return squareform(pdist(counts(2_000, 100), "braycurtis"))


@cache
def mapped_matrix():
    return Biplot(ready_matrix()).pco("precomputed")


@cache
def terms():
    """A factor of four levels, one of two levels, and a number."""
    generator = np.random.default_rng(1)
    columns = {"habitat": list("abcd") * 500, "season": generator.choice(["wet", "dry"], 2_000)}
    return pd.DataFrame(columns | {"depth": generator.normal(size=2_000)})


def peer_permanova():
    return permanova(DistanceMatrix(ready_matrix()), terms()["habitat"].tolist(), seed=0)


@cache
def with_classes(rows):
    return measurements(rows, 20), np.arange(rows) % 4


def dispersion_test(rows):
    return Biplot(*with_classes(rows)).pca().dispersion_test()


def peer_permdisp():
    values, classes = with_classes(2_000)
    distances = DistanceMatrix(pdist(values))
    return permdisp(distances, classes, test="centroid", method="fsvd", dimensions=20, seed=0)


@cache
def community():
    return counts(300, 200)


def nmds():
    return Biplot(community()).nmds().fit_measures().measures_.stress


def peer_nmds():
    scaling = MDS(
        2, metric_mds=False, metric="precomputed", n_init=4, init="random", random_state=0
    )
    return scaling.fit(squareform(pdist(community(), "braycurtis"))).stress_


@cache
def gradient():
    """Counts of 150 species, each with its optimum on two gradients."""
    generator = np.random.default_rng(3)
    sites, optima = generator.uniform(size=(2_000, 2)), generator.uniform(size=(150, 2))
    return generator.poisson(20 * np.exp(-cdist(sites, optima, "sqeuclidean") / 0.1))


@cache
def large_nmds(most_searched):
    """The stress, if every start may search on so many rows. It runs once, since it is slow."""
    with patch.object(nmds_search, "ALL_ROWS", most_searched):
        return Biplot(gradient()).nmds().fit_measures().measures_.stress


def compare_large_nmds():
    """The target is a quarter of the time, with a stress at most 0.1% higher."""
    limits = nmds_search.ALL_ROWS, 2_000
    ours, theirs = (timeit(partial(large_nmds, limit), number=1) for limit in limits)
    names = "`nmds`, 2,000 x 150 counts, 20 starts", "every start on all the rows"
    row(names[0], f"{ours:.2f}", names[1], f"{theirs:.2f}", verdict(ours / theirs, 0.25), "")
    return "With 2,000 rows, the stresses are {:.6f} and {:.6f}.".format(*map(large_nmds, limits))


def bootstrap_job(method, rows, columns):
    values, classes = measurements(rows, columns), np.arange(rows) % 4

    def fit():
        return getattr(Biplot(values, classes, scaled=True), method)()

    def refit():
        for _ in range(200):
            fit()

    name = f"`{method}` and `bootstrap`, {rows:,} x {columns:,}"
    return Job(name, lambda: fit().bootstrap(), "200 plain fits", refit, 1, 1)


@cache
def spectra(n_responses):
    values, generator = measurements(2_000, 5_000), np.random.default_rng(2)
    signal = values[:, :50] @ generator.normal(size=(50, n_responses))
    return values, signal + signal.std() * generator.normal(size=signal.shape)


def pls_job(n_responses, n_components, target):
    def fit():
        values, responses = spectra(n_responses)
        return Biplot(values, scaled=True).pls(responses, n_components=n_components)

    name = f"`pls(n_components={n_components!r})`, 2,000 x 5,000, {n_responses} response(s)"
    peer = "scikit-learn's `PLSRegression(5)`"
    return Job(name, fit, peer, lambda: PLSRegression(5).fit(*spectra(n_responses)), target)


JOBS = [
    Job(
        "`rda`, 20,000 x 200 on 10 constraints",
        lambda: Biplot(two_tables()[0]).rda(two_tables()[1]).scores_,
        "scikit-bio's `rda`",
        lambda: rda(*two_tables()),
        0.25,
    ),
    Job(
        "`anova` of three terms (5 df) on a ready matrix, 2,000 rows",
        lambda: mapped_matrix().anova(terms()),
        "scikit-bio's `permanova` of one",
        peer_permanova,
        1,
    ),
    Job(
        "`anova`, the same with the `pco` before it",
        lambda: Biplot(ready_matrix()).pco("precomputed").anova(terms()),
        "the same",
        peer_permanova,
        None,
    ),
    Job(
        "`dispersion_test`, 2,000 x 20",
        lambda: dispersion_test(2_000),
        "scikit-bio's `permdisp`",
        peer_permdisp,
        0.25,
    ),
    Job(
        "`dispersion_test`, 100,000 x 20",
        lambda: dispersion_test(100_000),
        "10,000 x 20",
        lambda: dispersion_test(10_000),
        None,
        1,
    ),
    Job(
        "`nmds`, 300 x 200 counts, 20 starts",
        nmds,
        "scikit-learn's `MDS`, 4 starts",
        peer_nmds,
        0.35,
    ),
    bootstrap_job("pca", 50, 8),
    bootstrap_job("cva", 200, 20),
    bootstrap_job("pca", 20_000, 50),
    pls_job(1, 5, 0.5),
    pls_job(3, 5, 0.5),
    pls_job(1, "auto", 3),
    pls_job(3, "auto", 3),
]


def main(words):
    options.progress = False
    warnings.simplefilter("ignore", BiplotWarning)  # Bray-Curtis is not Euclidean.
    warnings.filterwarnings("ignore", module="skbio")
    header("Job", "Seconds", "Baseline", "Seconds", "Ratio (target)", "Peak MB")
    stresses = []
    for job in JOBS:
        if words and not any(word in job.name for word in words):
            continue
        ours, theirs = best_seconds(job.job, job.baseline, repeats=job.repeats)
        ratio = f"{ours / theirs:.2f}" if job.target is None else verdict(ours / theirs, job.target)
        memory = f"{peak_bytes(job.job) / MEGABYTE:,.0f}"
        row(job.name, f"{ours:.2f}", job.baseline_name, f"{theirs:.2f}", ratio, memory)
        if job.job is nmds:
            stresses.append(
                f"The stress is {nmds():.4f}, and that of scikit-learn {peer_nmds():.4f}."
            )
    if not words or "large" in words:
        stresses.append(compare_large_nmds())
    print("", *stresses, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
