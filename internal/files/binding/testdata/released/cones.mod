# Norms and squares over a linear term, which the release lifted to smooth rows.
var x {1..3};    var t >= 0.5, <= 4;
minimize f: sqrt(sum {i in 1..3} i * (x[i] - i)^2 + 1) + (x[1]^2 + 2*x[2]^2) / t + t + max(x[3], 2*x[1]);
subject to ball: sqrt(x[1]^2 + (x[2] + x[3])^2) <= 1.5;
