"""The limits on the size of a job, and the switch for progress bars."""

from dataclasses import dataclass

from ._errors import BiplotError


@dataclass(slots=True)
class Options:
    """Settings that apply to all biplots in the Python process.

    To change one, assign to it on ``biplotpy.options``. The limits stop a job that would need very
    much time or memory before it starts. Raise a limit if your computer can handle the job.

    Attributes
    ----------
    progress : bool, default=True
        Whether to show a progress bar, in a terminal or a notebook, for work that has run for
        more than a second.
    max_square_rows : int, default=20_000
        The maximum number of rows of a square matrix, such as a full distance matrix.
    max_hierarchy_rows : int, default=100_000
        The maximum number of samples for ``hierarchy``, whose time grows with the square of that
        number.
    max_levels : int, default=1_000
        The maximum number of levels of one categorical variable.
    max_cells : int, default=10_000_000
        The maximum number of cells in a three-way table, in a trial's table of means, or in the
        profiles that ``hierarchy`` clusters.
    max_classes : int, default=1_000
        The maximum number of classes or groups.
    max_labels : int, default=2_000
        The maximum number of samples that are labelled, or whose values ``prediction`` reads.
    max_repelled_labels : int, default=300
        The maximum number of labels with ``label="repel"``.
    max_dense_cells : int, default=200_000_000
        The maximum number of cells of a sparse matrix that is converted to a dense one, for a
        method that needs dense data. It also limits the working copies of a model's design.
    max_nmds_rows : int, default=5_000
        The maximum number of samples for ``nmds``, whose time and memory grow with the square of
        that number.

    Examples
    --------
    >>> import biplotpy
    >>> biplotpy.options.max_square_rows
    20000
    """

    progress: bool = True
    max_square_rows: int = 20_000
    max_hierarchy_rows: int = 100_000
    max_levels: int = 1_000
    max_cells: int = 10_000_000
    max_classes: int = 1_000
    max_labels: int = 2_000
    max_repelled_labels: int = 300
    max_dense_cells: int = 200_000_000
    max_nmds_rows: int = 5_000


options = Options()


def check_limit(limit: str, size: int, description: str, remedy: str) -> None:
    """Refuse a job whose size is past the named limit."""
    maximum = getattr(options, limit)
    if size > maximum:
        raise BiplotError(
            f"{description}; the limit is {maximum:,}. {remedy}, or raise biplotpy.options.{limit}."
        )


def check_dense(shape: tuple[int, int]) -> None:
    """Refuse to make a sparse matrix dense past the limit, before it is allocated."""
    cells = int(shape[0]) * int(shape[1])
    description = (
        f"This method must convert the sparse {shape[0]:,} x {shape[1]:,} matrix to a dense one, "
        f"of {cells:,} cells ({8 * cells / 1e9:,.1f} GB)"
    )
    remedy = "A plain pca() or ca() keeps it sparse. For this method, use fewer rows or columns"
    check_limit("max_dense_cells", cells, description, remedy)


def check_working_copies(shape: tuple[int, int], copies: int, job: str, remedy: str) -> None:
    """Refuse a job whose copies of a dense matrix are together past the limit."""
    cells = copies * int(shape[0]) * int(shape[1])
    description = (
        f"{job} needs about {copies} dense copies of a {shape[0]:,} x {shape[1]:,} matrix, or "
        f"{cells:,} cells ({8 * cells / 1e9:,.1f} GB)"
    )
    check_limit("max_dense_cells", cells, description, remedy)


def check_square_matrix_size(order: int, job: str, remedy: str) -> None:
    """Refuse a square matrix that is past the limit, before it is allocated."""
    gigabytes = 8 * order**2 / 1e9
    description = f"{job} needs a {order:,} x {order:,} matrix ({gigabytes:,.1f} GB for each copy)"
    check_limit("max_square_rows", order, description, remedy)
