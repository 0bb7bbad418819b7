"""Gower's geometry of prediction regions and interpolation errors, on plain coordinates.

Use these functions to study the geometry itself. To draw the regions in a biplot, use
``Biplot.category_regions``.

A category-level point (CLP) represents one level of a categorical variable. The construction
of prediction regions from CLPs follows Gower, *The construction of neighbour-regions in two
dimensions for prediction with multi-level categorical variables*. The distribution of the
interpolation error follows Boj, Claramunt, Grané and Fortiana (2005).

The argument ``clps`` has a row for each level and a column for each dimension of the full
space. If it is a data frame, its index names the levels. The argument ``plane`` has orthonormal
columns that span the plot, which passes through the origin. By default the plot is the plane of
the first two coordinates.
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
            f"plane must have {width} rows, one for each column of clps, and orthonormal columns. "
            "You can make the columns orthonormal with np.linalg.qr."
        )
    if ranks and basis.shape[1] not in ranks:
        wanted = " or ".join(map(str, ranks))
        raise BiplotError(f"plane must have {wanted} columns, not {basis.shape[1]}.")
    return basis


def _levels(clps: Any) -> pd.Index:
    return clps.index if isinstance(clps, pd.DataFrame) else pd.RangeIndex(len(clps))


def circumcenter_weights(clps: ArrayLike, without: Sequence[int] = ()) -> Array:
    """Compute the weights that make the weighted mean of the CLPs their circumcentre.

    The circumcentre is the point that is equally far from all the category-level points (CLPs).
    These weights are its barycentric coordinates.

    Parameters
    ----------
    clps : array-like
        The category-level points, one in each row. They must be the vertices of a simplex.
    without : sequence of int, default=()
        The positions of vertices to leave out, which gives the circumcentre of a face of the
        simplex. By default none are left out.

    Returns
    -------
    numpy.ndarray
        A weight for each point. The weights add up to 1, and are 0 for the vertices that were
        left out.

    Examples
    --------
    >>> from biplotpy import gower
    >>> gower.circumcenter_weights([[0, 0], [4, 0], [0, 2]]).round(6) + 0
    array([0. , 0.5, 0.5])
    """
    points = _matrix("clps", clps)
    left_out = arguments.select(arguments.selection(without), range(len(points)), "CLPs")
    face = np.delete(np.arange(len(points)), left_out)
    edges = points[face[1:]] - points[face[:1]]
    if not len(face) or (len(edges) and np.linalg.matrix_rank(edges) < len(edges)):
        raise BiplotError(
            "These CLPs are not the vertices of a simplex, so they have no unique circumcentre. "
            "Leave some out with without=, or use regions(), which accepts any CLPs."
        )
    # This gives the same weights as C⁻¹e / e'C⁻¹e, but the system is better conditioned.
    edge_weights = np.linalg.solve(edges @ edges.T, row_squares(edges) / 2)
    weights = np.zeros(len(points))
    weights[face] = [1 - edge_weights.sum(), *edge_weights]
    return weights


def circumcenter(clps: ArrayLike, without: Sequence[int] = ()) -> Array:
    """Find the circumcentre, which is equally far from all the category-level points (CLPs).

    The circumcentre lies in the space that the CLPs span. The prediction regions of all the
    levels meet there.

    Parameters
    ----------
    clps : array-like
        The category-level points, one in each row. They must be the vertices of a simplex.
    without : sequence of int, default=()
        The positions of vertices to leave out, which gives the circumcentre of a face of the
        simplex. By default none are left out.

    Returns
    -------
    numpy.ndarray
        The coordinates of the circumcentre in the full space.

    Examples
    --------
    >>> from biplotpy import gower
    >>> gower.circumcenter([[0, 0], [4, 0], [0, 2]])
    array([2., 1.])
    """
    return circumcenter_weights(clps, without) @ _matrix("clps", clps)


def back_project(points: ArrayLike, clps: ArrayLike, plane: ArrayLike | None = None) -> Array:
    """Back-project points from the space of the category-level points (CLPs) into the plot.

    Each point moves at a right angle to the space of the CLPs until it reaches the plane of the
    plot. A back-projected CLP lies in the prediction region of its own level.

    Parameters
    ----------
    points : array-like
        One point, or several points in rows, in the coordinates of the full space.
    clps : array-like
        The category-level points, with a row for each level and a column for each dimension of
        the full space.
    plane : array-like, optional
        Orthonormal columns that span the plot. The default is the first two coordinates.

    Returns
    -------
    numpy.ndarray
        The coordinates in the plane. The result has the same projection onto the space of the
        CLPs as the given point. If several points of the plane have that projection, it is the
        nearest of them.

    Examples
    --------
    >>> from biplotpy import gower
    >>> gower.back_project([1, 0, 1], clps=[[0, 0, 0], [1, 0, 1]]).round(6) + 0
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
            "These points have no back-projection, because the CLPs span directions that the "
            "plane cannot reach. Use triplets() or regions(), which do not need one."
        )
    return projected[0] if np.ndim(points) == 1 else projected


def triplets(clps: ArrayLike, plane: ArrayLike | None = None) -> pd.DataFrame:
    """Find the points of the plane that are equally far from three category-level points.

    The boundaries of the prediction regions meet at these triplet points.

    Parameters
    ----------
    clps : array-like
        The category-level points, with a row for each level and a column for each dimension of
        the full space.
    plane : array-like, optional
        Orthonormal columns that span the plot. The default is the first two coordinates.

    Returns
    -------
    pandas.DataFrame
        A row for each triplet, with its levels ``i``, ``j`` and ``k``, and its coordinates
        ``x`` and ``y``. The column ``virtual`` is true if a fourth level is nearer. The points
        that are not virtual are the vertices of the regions. A triplet whose point is at
        infinity has no row.

    Examples
    --------
    >>> from biplotpy import gower
    >>> gower.triplets([[0, 0, 0], [4, 0, 0], [0, 2, 2]])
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
    """Divide a rectangle of the plane into the prediction regions of the levels.

    Each point of the plane belongs to the level whose category-level point is nearest in the
    full space.

    Parameters
    ----------
    clps : array-like
        The category-level points, with a row for each level and a column for each dimension of
        the full space.
    plane : array-like, optional
        Orthonormal columns that span the plot. With one column, the regions are intervals. The
        default is the first two coordinates.
    xlim : pair of float
        The horizontal limits of the rectangle.
    ylim : pair of float, optional
        The vertical limits of the rectangle. The default is the same as ``xlim``.

    Returns
    -------
    pandas.DataFrame
        The vertices of each region in anticlockwise order, in the columns ``level``, ``x`` and
        ``y``. A level without a region has no rows. If the plane cannot distinguish some
        levels, the first of them gets the region.

    Examples
    --------
    >>> from biplotpy import gower
    >>> vertices = gower.regions([[-1, 0, 0], [1, 0, 0], [0, 0, 9]], xlim=(-2, 2))
    >>> vertices["level"].unique().tolist()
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
    """Return the distribution of the squared interpolation error of a normal new point.

    The interpolation error is the distance from a new point to the space of the fitted data.
    ``Biplot.typicality`` estimates the distribution of its square without assuming a normal
    distribution.

    Parameters
    ----------
    covariance : array-like
        The covariance matrix of the new point. The last coordinate is the one that the fitted
        data do not have.
    tau : float, default=0.0
        The mean of that last coordinate. Under the null hypothesis it is 0.

    Returns
    -------
    scipy.stats frozen distribution
        The distribution of a multiple of a noncentral chi-squared variable with one degree of
        freedom.

    References
    ----------
    Boj, E., Claramunt, M. M., Grané, A. and Fortiana, J. (2005). *Statistical aspects of
    Gower's interpolation: error term and its influence on prediction*. Universitat de
    Barcelona, Mathematics Preprint Series, 378.

    Examples
    --------
    >>> from biplotpy import gower
    >>> float(gower.error_distribution([[2, 1], [1, 1]]).mean())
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
