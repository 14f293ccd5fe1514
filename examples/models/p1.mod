# P1 of Wang, Xu and Cui, (7a)-(7d): the least energy that a charger must send so
# that a device can compute or offload every bit that arrives.
param N integer > 0 default 50;
param tau default 0.1;    param B default 1e6;    param sigma2 default 1e-9;
param eta default 0.3;    param C default 200;    param zeta default 1e-29;
param snr_gap default 1;
param A {1..N} >= 0 default Uniform(0, 5e5);         # bits that arrive
param h {1..N} >= 0 default 3e-5 * Exponential();    # gain from the charger
param g {1..N} >= 0 default 6e-7 * Exponential();    # gain to the access point

var p {1..N} >= 0;
var l {1..N} >= 0;
var d {i in 1..N} >= 0, <= if g[i] > 0 then Infinity else 0;
var used {i in 1..N} = zeta * (C * l[i])^3 / tau^2
    + (if g[i] > 0 then tau * snr_gap * sigma2 / g[i] else 0) * (2^(d[i] / (tau * B)) - 1);

minimize energy: sum {i in 1..N} tau * p[i];
subject to energy_causality {i in 1..N}:
    sum {j in 1..i} used[j] <= sum {j in 1..i} tau * eta * h[j] * p[j];
subject to task_causality {i in 1..N-1}:
    sum {j in 1..i} (l[j] + d[j]) <= sum {j in 1..i} A[j];
subject to completion: sum {j in 1..N} (l[j] + d[j]) = sum {j in 1..N} A[j];
