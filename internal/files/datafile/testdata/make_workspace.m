% Writes octave-workspace.mat.
Z = [1+1i, 0, 3; 4-2i, 5, 6i];
mask = logical([1 1; 0 1]);
z = 1 + 2i;
none = zeros(0, 3);
cube = reshape(1:4, 2, 1, 2) * (1 - 1i);
S = sparse(Z);
sparseMask = sparse(mask);
link.Z = Z;
list = [link, link];
save -v7 octave-workspace.mat
