"""The families of ordinations. Each folder has its fits, layers, report sections and charts."""
