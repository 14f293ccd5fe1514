"""Writes scipy-workspace.mat and numpy-workspace.npz. make_workspace.m writes the same from Octave."""
from typing import Any

import numpy as np
import scipy.io
from scipy.sparse import csc_matrix

Z = np.array([[1 + 1j, 0, 3], [4 - 2j, 5, 6j]])
mask = np.array([[True, True], [False, True]])
cube = np.array([[[1, 3]], [[2, 4]]]) * (1 - 1j)
common: dict[str, Any] = dict(Z=Z, mask=mask, z=1 + 2j, none=np.zeros((0, 3)), cube=cube)
records = np.array([(Z,), (Z,)], dtype=[("Z", object)])
own = dict(S=csc_matrix(Z), sparseMask=csc_matrix(mask), link=dict(Z=Z), list=records)
scipy.io.savemat("scipy-workspace.mat", {**common, **own})
np.savez_compressed("numpy-workspace.npz", **common, fortran=np.asfortranarray(Z), single=Z.astype(">c8"))
