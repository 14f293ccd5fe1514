# Points join one of two centres, which have no bounds.
param K default 6;
param a {1..K} default Normal(0,4);
var x {1..K} binary;
var u;
var v;
minimize c: sum {k in 1..K} (x[k]*(u-a[k])^2 + (1-x[k])*(v-a[k])^2 );
