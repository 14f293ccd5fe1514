# The most bits a second over N parallel channels, for a budget of power.
# waterfilling.py has its closed form, for hunt to test.
param N integer > 0 default 8;
param B default 1e6;    param noise default 1e-9;    param budget > 0 default 0.01;
param gain {1..N} > 0 default 1e-6 * Exponential();

var p {1..N} >= 0;

maximize rate: sum {i in 1..N} B * log2(1 + gain[i] * p[i] / noise);
subject to power: sum {i in 1..N} p[i] <= budget;
