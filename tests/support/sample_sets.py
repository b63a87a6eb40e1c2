"""Sets of three coordinates, as the lines of a TOML table."""

SETS = [
    "",
    "set = 'box'\nlower = [-1, 0, 2]\nupper = [1, 0, 3]",
    *(
        f"set = 'ball'\nnorm = {p}\ncenter = [1, 0, -2]\nradius = 0.5"
        for p in (1, 1.5, 2, 7, "inf")
    ),
    "set = 'hull'\nvertices = [[1, 2, 3], [0, -1, 1], [2, 2, -2]]",
    "set = 'ellipsoid'\nshape = [[2, 1, 0], [1, 2, 0], [0, 0, 9]]\ncenter = 1",
    "set = 'budget'\ntotal = 1.5\nupper = [1, inf, 0.25]",
    "set = 'polytope'\nlower = [0, -inf, 0]\na_ub = [[1, -1, 0]]\nb_ub = 1\n"
    "a_eq = [[1, 1, 1]]\nb_eq = 2",
    "set = 'flow'\nedges = [['a', 't'], ['s', 't'], ['s', 'a']]\nsource = 's'\nsink = 't'",
    "set = 'product'\nfactors = [{set = 'ball', dimension = 1}, {dimension = 2}]",
]
