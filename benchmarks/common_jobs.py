"""Time the most common jobs against their fastest peers, and print a Markdown table.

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
    per_row = int(columns * filled)
    spacing = columns // per_row
    loadings = generator.normal(size=(4, columns)).astype(np.float32)
    strips = []
    for _ in range(rows // 2_000):
        indices = generator.integers(spacing, size=(2_000, per_row)) + spacing * np.arange(per_row)
        scores = generator.normal(size=(2_000, 4)).astype(np.float32)
        trends = sum(score[:, None] * slope[indices] for score, slope in zip(scores.T, loadings))
        cells = 1.0 + generator.poisson(4 * (1 + np.tanh(trends)))
        ends = per_row * np.arange(2_001, dtype=np.int32)
        parts = cells.ravel(), indices.ravel().astype(np.int32), ends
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


def aod_with_test(data):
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


def peer_permanova(data):
    return permanova(DistanceMatrix(pdist(data, "braycurtis")), CLASSES, permutations=999, seed=0)


@dataclass
class PeerJob:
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
    peer_permanova: "`pdist`, scikit-bio",
}


def pca_job(rows, columns, target, strong=10):
    name = f"`pca`, {rows:,} x {columns:,}{'' if strong else ', pure noise'}"
    return PeerJob(name, partial(measurements, rows, columns, strong), pca, peer_pca, target)


PEER_JOBS = [
    pca_job(1_000_000, 20, 1.5),
    pca_job(100_000, 300, 1.5),
    pca_job(10_000, 2_000, 0.9),
    pca_job(1_000, 20_000, 0.9),
    PeerJob(
        '`pco("braycurtis")`, 5,000 x 500',
        partial(counts, 5_000, 500),
        bray_curtis,
        peer_bray_curtis,
        0.75,
        1,
    ),
    PeerJob('`pco("precomputed")`, 5,000 rows', ready_matrix, precomputed, peer_precomputed, 3),
    PeerJob(
        "`aod` on Bray-Curtis, 999 permutations, 2,000 x 500",
        partial(counts, 2_000, 500),
        aod_with_test,
        peer_permanova,
        0.75,
        2,
    ),
    PeerJob("`ca`, 5,000 x 2,000", partial(counts, 5_000, 2_000), ca, peer_ca, 0.9),
    PeerJob("`pca`, sparse, 100,000 x 20,000, 2% filled", sparse_counts, pca, peer_pca, 1, 1),
    PeerJob("`ca`, sparse, the same", sparse_counts, ca, peer_pca, 1, 1),
    pca_job(10_000, 2_000, None, strong=0),
    pca_job(1_000, 20_000, None, strong=0),
    PeerJob(
        '`pco("precomputed")`, 5,000 rows, pure noise',
        partial(ready_matrix, 0),
        precomputed,
        peer_precomputed,
        None,
        1,
    ),
]


def seconds_to_png(job, data):
    start = time.perf_counter()
    job.fit(data).plot().save(io.BytesIO(), format="png", verbose=False)
    return time.perf_counter() - start


def input_bytes(data):
    if sparse.issparse(data):
        return data.data.nbytes + data.indices.nbytes + data.indptr.nbytes
    return data.nbytes


def run(job):
    data = job.data()

    def scores():
        return job.fit(data).scores_

    ours, theirs = best_seconds(scores, partial(job.peer, data), repeats=job.repeats)
    ratio = f"{ours / theirs:.2f}" if job.target is None else verdict(ours / theirs, job.target)
    memory = peak_bytes(scores) / input_bytes(data)
    memory_cell = verdict(memory, 3, 1) if sparse.issparse(data) else f"{memory:.1f}"
    png_seconds = f"{seconds_to_png(job, data):.1f}"
    row(job.name, f"{ours:.2f}", PEERS[job.peer], f"{theirs:.2f}", ratio, memory_cell, png_seconds)


def main(words):
    options.progress = False
    warnings.simplefilter("ignore", BiplotWarning)  # Bray-Curtis is not Euclidean.
    warnings.filterwarnings("ignore", module="skbio")
    seconds_to_png(PEER_JOBS[0], measurements(50, 4))  # This loads the plotting libraries.
    header("Job", "Seconds", "Peer", "Seconds", "Ratio (target)", "Memory over input", "To a PNG")
    for job in PEER_JOBS:
        if not words or any(word in job.name for word in words):
            run(job)


if __name__ == "__main__":
    main(sys.argv[1:])
