"""Squared distances between rows, mostly computed without their n x n matrix.

Throughout, D is the matrix of squared distances, J centres a vector, and G = -JDJ / 2 is the
matrix of inner products.
"""
