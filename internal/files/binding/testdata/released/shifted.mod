# The release multiplied this form out, so its certificate has no row for a factor.
param reach default 1;
var x; var y;
minimize f: (x - 3)^2 + (x - 3)*(y + 2) + (y + 2)^2 + abs(x - y);
subject to disc: (x - 1)^2 + (x - 1)*(y - 1) + (y - 1)^2 <= reach;
subject to half: x + y >= 3;
