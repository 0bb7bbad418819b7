"""Gower's geometry on plain coordinates.

The construction of prediction regions from category-level points (CLPs) follows
Gower, *The construction of neighbour-regions in two dimensions for prediction with
multi-level categorical variables*. The law of the interpolation error follows Boj,
Claramunt, Grané and Fortiana (2005).

``clps`` has a row for each level and a column for each dimension of the whole space;
a frame's index names the levels. ``plane`` has orthonormal columns that span the plot,
which passes through the origin. By default it is the first two coordinates.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._arrays import Array
from ._errors import BiplotError
from ._geometry import power_diagram
from ._input import arguments
from ._linalg.linear import row_squares

__all__ = [
    "back_project",
    "circumcenter",
    "circumcenter_weights",
    "error_distribution",
    "regions",
    "triplets",
]

_RANK_TOLERANCE = 1e-10  # A relative singular value below this is rounding error.
_RESIDUAL_TOLERANCE = 1e-8  # A larger relative residual means that there is no exact solution.


def _matrix(name: str, values: ArrayLike) -> Array:
    try:
        matrix = np.array(values, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise BiplotError(f"{name} must be a 2-D table of finite numbers.")
    return matrix


def _plane(plane: ArrayLike | None, width: int, ranks: Sequence[int] = ()) -> Array:
    basis = np.eye(width)[:, :2] if plane is None else _matrix("plane", plane)
    if len(basis) != width or not np.allclose(basis.T @ basis, np.eye(basis.shape[1])):
        raise BiplotError(
            f"plane must have {width} rows, one for each column of clps, and "
            "orthonormal columns. np.linalg.qr makes them so."
        )
    if ranks and basis.shape[1] not in ranks:
        wanted = " or ".join(map(str, ranks))
        raise BiplotError(f"plane must have {wanted} columns, not {basis.shape[1]}.")
    return basis


def _levels(clps: Any) -> pd.Index:
    return clps.index if isinstance(clps, pd.DataFrame) else pd.RangeIndex(len(clps))


def circumcenter_weights(clps: ArrayLike, without: Sequence[int] = ()) -> Array:
    """Weigh the CLPs so that their mean is equally far from all of them.

    Parameters
    ----------
    clps : array-like
        The vertices of a simplex.
    without : sequence of int
        Positions of vertices to leave out, for the circumcentre of a face.

    Returns
    -------
    numpy.ndarray
        Weights that add up to 1, and are 0 for the vertices left out.

    Examples
    --------
    >>> circumcenter_weights([[0, 0], [4, 0], [0, 2]]).round(6) + 0
    array([0. , 0.5, 0.5])
    """
    points = _matrix("clps", clps)
    left_out = arguments.select(arguments.selection(without), range(len(points)), "CLPs")
    face = np.delete(np.arange(len(points)), left_out)
    edges = points[face[1:]] - points[face[:1]]
    if not len(face) or (len(edges) and np.linalg.matrix_rank(edges) < len(edges)):
        raise BiplotError(
            "These CLPs are not the vertices of a simplex, so they have no one "
            "circumcentre. Leave some out with without=; regions() takes any CLPs."
        )
    # This gives the same weights as C⁻¹e / e'C⁻¹e, but the system is better conditioned.
    edge_weights = np.linalg.solve(edges @ edges.T, row_squares(edges) / 2)
    weights = np.zeros(len(points))
    weights[face] = [1 - edge_weights.sum(), *edge_weights]
    return weights


def circumcenter(clps: ArrayLike, without: Sequence[int] = ()) -> Array:
    """Find the point, in the span of the CLPs, that is equally far from all of them.

    Parameters
    ----------
    clps : array-like
        The vertices of a simplex.
    without : sequence of int
        Positions of vertices to leave out, for the circumcentre of a face.

    Returns
    -------
    numpy.ndarray

    Examples
    --------
    >>> circumcenter([[0, 0], [4, 0], [0, 2]])
    array([2., 1.])
    """
    return circumcenter_weights(clps, without) @ _matrix("clps", clps)


def back_project(points: ArrayLike, clps: ArrayLike, plane: ArrayLike | None = None) -> Array:
    """Move points of the CLPs' space, at right angles to it, into the plane.

    Parameters
    ----------
    points : array-like
        One point or several, in the coordinates of the whole space.
    clps, plane : array-like
        See the module's description.

    Returns
    -------
    numpy.ndarray
        Coordinates in the plane: the nearest of its points that project, on the
        CLPs' space, where the given ones do.

    Examples
    --------
    >>> back_project([1, 0, 1], clps=[[0, 0, 0], [1, 0, 1]]).round(6) + 0
    array([2., 0.])
    """
    vertices, targets = _matrix("clps", clps), _matrix("points", np.atleast_2d(points))
    basis = _plane(plane, vertices.shape[1])
    if targets.shape[1] != vertices.shape[1]:
        raise BiplotError(f"points must have {vertices.shape[1]} coordinates, as clps do.")
    _, singular, directions = np.linalg.svd(vertices - vertices[0], full_matrices=False)
    span = directions[singular > _RANK_TOLERANCE * singular[0]].T
    overlap = basis.T @ span
    projected = targets @ basis
    left, cosines, right = np.linalg.svd(overlap, full_matrices=False)
    kept = cosines > _RANK_TOLERANCE
    projected += (
        (targets @ span - projected @ overlap) @ (right[kept].T / cosines[kept]) @ left[:, kept].T
    )
    residual = np.abs(projected @ overlap - targets @ span).max(initial=0)
    if residual > _RESIDUAL_TOLERANCE * np.abs(targets).max():
        raise BiplotError(
            "These points have no back-projection: the CLPs span directions that the "
            "plane cannot reach. Use triplets() or regions(), which need none."
        )
    return projected[0] if np.ndim(points) == 1 else projected


def triplets(clps: ArrayLike, plane: ArrayLike | None = None) -> pd.DataFrame:
    """Find the points of the plane that are equally near to three CLPs.

    Parameters
    ----------
    clps, plane : array-like
        See the module's description.

    Returns
    -------
    pandas.DataFrame
        The levels ``i``, ``j`` and ``k``, the point ``x``, ``y``, and ``virtual``: whether
        a fourth level is nearer. The others are the vertices of the regions. A triplet
        at infinity has no row.

    Examples
    --------
    >>> triplets([[0, 0, 0], [4, 0, 0], [0, 2, 2]])
       i  j  k    x    y  virtual
    0  0  1  2  2.0  2.0    False
    """
    points = _matrix("clps", clps)
    sites = points @ _plane(plane, points.shape[1], [2])
    level_triplets, vertices, virtual = power_diagram.triplets(sites, row_squares(points))
    names = {column: _levels(clps)[positions] for column, positions in zip("ijk", level_triplets.T)}
    return pd.DataFrame(names | {"x": vertices[:, 0], "y": vertices[:, 1], "virtual": virtual})


def regions(
    clps: ArrayLike,
    plane: ArrayLike | None = None,
    *,
    xlim: tuple[float, float],
    ylim: tuple[float, float] | None = None,
) -> pd.DataFrame:
    """Divide a window of the plane by the CLP that is nearest in the whole space.

    Parameters
    ----------
    clps, plane : array-like
        See the module's description. A plane of one column gives intervals.
    xlim, ylim : pair of float
        The window; ``ylim`` defaults to ``xlim``.

    Returns
    -------
    pandas.DataFrame
        ``level``, ``x`` and ``y`` of each region's vertices, anticlockwise. A level
        without a region has no rows. Of levels that the plane cannot tell apart, the
        first has the region.

    Examples
    --------
    >>> found = regions([[-1, 0, 0], [1, 0, 0], [0, 0, 9]], xlim=(-2, 2))
    >>> found["level"].unique().tolist()
    [0, 1]
    """
    points = _matrix("clps", clps)
    sites = points @ _plane(plane, points.shape[1], [1, 2])
    if sites.shape[1] == 1 and ylim is not None:
        raise BiplotError("A plane of one column has no ylim. Leave it out.")
    window = [
        arguments.interval("xlim", xlim),
        arguments.interval("ylim", xlim if ylim is None else ylim),
    ]
    cells = power_diagram.cells(sites, row_squares(points), np.array(window[: sites.shape[1]]))
    frame = pd.DataFrame(np.vstack(cells), columns=["x", "y"][: sites.shape[1]])
    frame.insert(0, "level", _levels(clps).repeat([len(cell) for cell in cells]))
    return frame


def error_distribution(covariance: ArrayLike, tau: float = 0.0) -> Any:
    """Give the law of the squared interpolation error of a Gaussian new point.

    Parameters
    ----------
    covariance : array-like
        Of the new point. Its last coordinate is the one that the fitted data lack.
    tau : float
        The mean of that last coordinate; 0 is the null hypothesis.

    Returns
    -------
    scipy.stats frozen distribution
        A multiple of a noncentral chi-squared variable with one degree of freedom.

    Examples
    --------
    >>> float(error_distribution([[2, 1], [1, 1]]).mean())
    2.0
    """
    from scipy import stats

    matrix = _matrix("covariance", covariance)
    square = len(matrix) == matrix.shape[1]
    if not (square and np.allclose(matrix, matrix.T, atol=0)) or np.linalg.eigvalsh(matrix)[0] <= 0:
        raise BiplotError("covariance must be square, symmetric and positive definite.")
    variance, cross = matrix[-1, -1], matrix[:-1, -1]
    kappa = variance + cross @ cross / variance
    if arguments.number("tau", tau) == 0:
        return stats.chi2(df=1, scale=kappa)
    return stats.ncx2(df=1, nc=tau**2 / variance, scale=kappa)
