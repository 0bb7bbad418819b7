"""The public methods and results of ``Biplot``, in one class for each topic."""
