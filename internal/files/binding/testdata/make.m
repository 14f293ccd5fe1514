% Makes the octave-* fixtures: octave-cli make.m
A = [400000 100000 300000]; h = [2e-5; 4e-5; 1e-5]; g = 6e-7; tau = 0.05; deadline = 2;
l = [200000 250000 250000]; d = [0 50000 50000];
title = 'a run'; cells = {1, 'two'}; square = magic(4); wave = [1+2i, 3]; nothing = []; options.verbose = true; options.inner.deep = 1;
save('-v6', 'octave-plain.mat');
save('-v7', 'octave-compressed.mat');
save('-text', 'octave-text.mat', 'A');
run = struct('A', int32(A), 'h', h, 'g', g, 'tau', tau, 'deadline', uint8(2), 'l', single(l), 'd', sparse(d'), 'note', 'text', 'cells', {cells}, 'options', options);
save('-v7', 'octave-struct.mat', 'run', 'square');
other = run; other.A = A + 1;
save('-v7', 'octave-two-runs.mat', 'run', 'other');
h = h * (1+1i);
save('-v7', 'octave-complex.mat', 'A', 'h', 'g');
