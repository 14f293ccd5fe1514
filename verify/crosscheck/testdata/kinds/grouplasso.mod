param A{1..12,1..12} default Normal(0,1);
param b{1..12} default Normal(0,1);
var x{1..12};
minimize f: sum{i in 1..12}(sum{j in 1..12}A[i,j]*x[j]-b[i])^2+6*sum{g in 0..3}sqrt(sum{j in 3*g+1..3*g+3}x[j]^2);
