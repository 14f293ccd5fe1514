# P1 with a deadline for each task: the bits that arrive in slot j may be spread
# over that slot and the next wait[j].
param N integer > 0 default 20;
param tau default 0.1;    param B default 1e6;    param sigma2 default 1e-9;
param eta default 0.3;    param C default 200;    param zeta default 1e-29;
param A {1..N} >= 0 default Uniform(0, 5e5);
param h {1..N} > 0 default 3e-5 * Exponential();
param g {1..N} > 0 default 6e-7 * Exponential();
param wait {1..N} integer >= 0 default floor(Uniform(0, 5));

var p {1..N} >= 0;
var l {1..N} >= 0;
var d {1..N} >= 0;
var x {j in 1..N, i in 1..N: j <= i and i <= j + wait[j]} >= 0;    # bits of task j done in slot i
var used {i in 1..N} = zeta * (C * l[i])^3 / tau^2 + tau * sigma2 / g[i] * (2^(d[i] / (tau * B)) - 1);

minimize energy: sum {i in 1..N} tau * p[i];
subject to energy_causality {i in 1..N}: sum {j in 1..i} used[j] <= sum {j in 1..i} tau * eta * h[j] * p[j];
subject to work {i in 1..N}: sum {j in 1..i: i <= j + wait[j]} x[j,i] <= l[i] + d[i];
subject to on_time {j in 1..N}: sum {i in j..N: i <= j + wait[j]} x[j,i] = A[j];
