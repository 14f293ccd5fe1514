"""Makes the scipy-* and pandas fixtures: python3 make.py"""
import numpy as np
import pandas as pd
from scipy.io import savemat
from scipy.sparse import csc_matrix

run = dict(A=np.array([400000, 100000, 300000], dtype=np.uint64), h=np.array([2e-5, 4e-5, 1e-5]), g=6e-7, tau=0.05, deadline=np.int16(2),
           l=np.array([200000, 250000, 250000], dtype=np.int64), d=np.array([0, 50000, 50000], dtype=np.uint16))
clutter = dict(title="a run", cells=np.array([1, "two"], dtype=object), cube=np.zeros((2, 2, 2)), wave=np.array([1j, 2]))
savemat("scipy-plain.mat", run | clutter)
savemat("scipy-compressed.mat", run | clutter | dict(d=csc_matrix([[0.0, 50000, 50000]])), do_compression=True, oned_as="column")
savemat("scipy-struct.mat", dict(run=run | clutter), do_compression=True)
savemat("scipy-level4.mat", dict(A=[1.0, 2.0]), format="4")
pd.DataFrame(run).to_excel("pandas.xlsx")
