# P1 with a rectifier that saturates: it gives eta times a weak signal, and never
# more than most watts. That curve is concave, so the problem stays convex.
param N integer > 0 default 20;
param tau default 0.1;    param B default 1e6;    param sigma2 default 1e-9;
param eta default 0.3;    param C default 200;    param zeta default 1e-29;
param most > 0 default 0.05;
param A {1..N} >= 0 default Uniform(0, 5e5);
param h {1..N} > 0 default 3e-5 * Exponential();
param g {1..N} > 0 default 6e-7 * Exponential();

var p {1..N} >= 0;
var l {1..N} >= 0;
var d {1..N} >= 0;
var used {i in 1..N} = zeta * (C * l[i])^3 / tau^2 + tau * sigma2 / g[i] * (2^(d[i] / (tau * B)) - 1);
var harvested {i in 1..N} = tau * most * (1 - exp(-eta * h[i] * p[i] / most));

minimize energy: sum {i in 1..N} tau * p[i];
subject to energy_causality {i in 1..N}: sum {j in 1..i} used[j] <= sum {j in 1..i} harvested[j];
subject to task_causality {i in 1..N-1}: sum {j in 1..i} (l[j] + d[j]) <= sum {j in 1..i} A[j];
subject to completion: sum {j in 1..N} (l[j] + d[j]) = sum {j in 1..N} A[j];
