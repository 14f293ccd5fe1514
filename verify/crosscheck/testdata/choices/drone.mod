# A drone serves the users whom it is worth being near.
param K default 6;
param a {1..K} default Uniform(0,500);
param b {1..K} default Uniform(0,500);
var x {1..K} binary;
var u >= 0, <= 500;
var v >= 0, <= 500;
minimize c: sum {k in 1..K} (x[k]*sqrt((u-a[k])^2+(v-b[k])^2+2500) + (1-x[k])*200);
