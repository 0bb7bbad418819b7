"""Race the jobs that people run most against their fastest peers, and print a Markdown table.

Words from the jobs' names, such as ``sparse``, run only those.
"""

import io
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import prince
from run import best_seconds, header, peak_bytes, row, verdict
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from skbio import DistanceMatrix
from skbio.stats.distance import permanova
from skbio.stats.ordination import pcoa
from sklearn.decomposition import PCA

from biplotpy import Biplot, BiplotWarning, options

CLASSES = np.arange(2_000) % 4


def measurements(rows, columns, strong=10):
    """Some strong dimensions, plus noise."""
    generator = np.random.default_rng(0)
    values = generator.normal(size=(rows, columns))
    values += generator.normal(size=(rows, strong)) @ generator.normal(size=(strong, columns))
    return values


def counts(rows, columns, strong=4):
    generator = np.random.default_rng(0)
    trends = generator.normal(size=(rows, strong)) @ generator.normal(size=(strong, columns))
    return generator.poisson(np.exp(1 + 0.4 * trends)).astype(float)


def ready_matrix(strong=4):
    return squareform(pdist(counts(5_000, 100, strong), "braycurtis"))


def sparse_counts(rows=100_000, columns=20_000, filled=0.02):
    """Each row fills evenly spaced columns, at rates that have four strong dimensions."""
    generator = np.random.default_rng(0)
    each = int(columns * filled)
    spacing = columns // each
    loadings = generator.normal(size=(4, columns)).astype(np.float32)
    strips = []
    for _ in range(rows // 2_000):
        places = generator.integers(spacing, size=(2_000, each)) + spacing * np.arange(each)
        scores = generator.normal(size=(2_000, 4)).astype(np.float32)
        trends = sum(score[:, None] * own[places] for score, own in zip(scores.T, loadings))
        cells = 1.0 + generator.poisson(4 * (1 + np.tanh(trends)))
        ends = each * np.arange(2_001, dtype=np.int32)
        parts = cells.ravel(), places.ravel().astype(np.int32), ends
        strips.append(sparse.csr_array(parts, (2_000, columns)))
    return sparse.vstack(strips, format="csr")


def pca(data):
    return Biplot(data).pca()


def ca(data):
    return Biplot(data).ca()


def bray_curtis(data):
    return Biplot(data).pco("braycurtis")


def precomputed(data):
    return Biplot(data).pco("precomputed")


def tested(data):
    return Biplot(data, CLASSES).aod(distance="braycurtis").permutation_test(999)


def peer_pca(data):
    return PCA(2, random_state=0).fit_transform(data)


def peer_ca(data):
    frame = pd.DataFrame(data, copy=False)
    return prince.CA(n_components=2).fit(frame).row_coordinates(frame)


def peer_precomputed(distances):
    return pcoa(DistanceMatrix(distances), method="fsvd", dimensions=2, seed=0)


def peer_bray_curtis(data):
    return peer_precomputed(pdist(data, "braycurtis"))


def peer_tested(data):
    return permanova(DistanceMatrix(pdist(data, "braycurtis")), CLASSES, permutations=999, seed=0)


@dataclass
class Race:
    name: str
    data: Callable
    fit: Callable
    peer: Callable
    target: float | None
    repeats: int = 3


PEERS = {
    peer_pca: "scikit-learn",
    peer_ca: "prince",
    peer_precomputed: "scikit-bio",
    peer_bray_curtis: "`pdist`, scikit-bio",
    peer_tested: "`pdist`, scikit-bio",
}


def pca_race(rows, columns, target, strong=10):
    name = f"`pca`, {rows:,} x {columns:,}{'' if strong else ', pure noise'}"
    return Race(name, partial(measurements, rows, columns, strong), pca, peer_pca, target)


RACES = [
    pca_race(1_000_000, 20, 1.5),
    pca_race(100_000, 300, 1.5),
    pca_race(10_000, 2_000, 0.9),
    pca_race(1_000, 20_000, 0.9),
    Race(
        '`pco("braycurtis")`, 5,000 x 500',
        partial(counts, 5_000, 500),
        bray_curtis,
        peer_bray_curtis,
        0.75,
        1,
    ),
    Race('`pco("precomputed")`, 5,000 rows', ready_matrix, precomputed, peer_precomputed, 3),
    Race(
        "`aod` on Bray-Curtis, 999 permutations, 2,000 x 500",
        partial(counts, 2_000, 500),
        tested,
        peer_tested,
        0.75,
        2,
    ),
    Race("`ca`, 5,000 x 2,000", partial(counts, 5_000, 2_000), ca, peer_ca, 0.9),
    Race("`pca`, sparse, 100,000 x 20,000, 2% filled", sparse_counts, pca, peer_pca, 1, 1),
    Race("`ca`, sparse, the same", sparse_counts, ca, peer_pca, 1, 1),
    pca_race(10_000, 2_000, None, strong=0),
    pca_race(1_000, 20_000, None, strong=0),
    Race(
        '`pco("precomputed")`, 5,000 rows, pure noise',
        partial(ready_matrix, 0),
        precomputed,
        peer_precomputed,
        None,
        1,
    ),
]


def seconds_to_png(race, data):
    start = time.perf_counter()
    race.fit(data).plot().save(io.BytesIO(), format="png", verbose=False)
    return time.perf_counter() - start


def input_bytes(data):
    if sparse.issparse(data):
        return data.data.nbytes + data.indices.nbytes + data.indptr.nbytes
    return data.nbytes


def run(race):
    data = race.data()

    def job():
        return race.fit(data).scores_

    ours, theirs = best_seconds(job, partial(race.peer, data), repeats=race.repeats)
    ratio = f"{ours / theirs:.2f}" if race.target is None else verdict(ours / theirs, race.target)
    memory = peak_bytes(job) / input_bytes(data)
    held = verdict(memory, 3, 1) if sparse.issparse(data) else f"{memory:.1f}"
    drawn = f"{seconds_to_png(race, data):.1f}"
    row(race.name, f"{ours:.2f}", PEERS[race.peer], f"{theirs:.2f}", ratio, held, drawn)


def main(words):
    options.progress = False
    warnings.simplefilter("ignore", BiplotWarning)  # Bray-Curtis is not Euclidean
    warnings.filterwarnings("ignore", module="skbio")
    seconds_to_png(RACES[0], measurements(50, 4))  # which loads the plotting libraries
    header("Job", "Seconds", "Peer", "Seconds", "Ratio (target)", "Memory over input", "To a PNG")
    for race in RACES:
        if not words or any(word in race.name for word in words):
            run(race)


if __name__ == "__main__":
    main(sys.argv[1:])
