param A{1..30,1..5} default Normal(0,1);
param b{1..30} default Normal(0,1);
var x{1..5};
minimize f: max{i in 1..30}abs(sum{j in 1..5}A[i,j]*x[j]-b[i]);
