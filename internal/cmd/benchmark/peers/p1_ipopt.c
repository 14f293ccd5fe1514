/* P1 on Ipopt, with exact sparse derivatives. Called by peer.py, which scales the data.
 * Per slot: x = (p, l, d, S, Q), S the stored energy and Q the queue after the slot.
 *   kappa*l^3 + e*(exp(d/w)-1) - h*p + S - S_prev <= 0,   l + d + Q - Q_prev = A. */
#include <IpStdCInterface.h>
#include <math.h>
#include <stdlib.h>

typedef struct { int n; double kappa, w; const double *e, *h; } Data;
enum { P, L, D, S, Q, WIDTH };

static Bool objective(Index n, Number *x, Bool fresh, Number *f, UserDataPtr u) {
  *f = 0;
  for (int i = 0; i < n; i += WIDTH) *f += x[i + P];
  return TRUE;
}

static Bool gradient(Index n, Number *x, Bool fresh, Number *g, UserDataPtr u) {
  for (int i = 0; i < n; i++) g[i] = i % WIDTH == P;
  return TRUE;
}

static Bool rows(Index n, Number *x, Bool fresh, Index m, Number *g, UserDataPtr u) {
  Data *a = u;
  for (int i = 0; i < a->n; i++, x += WIDTH) {
    g[2 * i] = a->kappa * x[L] * x[L] * x[L] + a->e[i] * expm1(x[D] / a->w) - a->h[i] * x[P] + x[S] - (i ? x[S - WIDTH] : 0);
    g[2 * i + 1] = x[L] + x[D] + x[Q] - (i ? x[Q - WIDTH] : 0);
  }
  return TRUE;
}

#define ENTRY(r, c, value) (v ? (void)(v[k] = (value)) : (void)(row[k] = (r), col[k] = (c)), k++)

static Bool jacobian(Index n, Number *x, Bool fresh, Index m, Index nnz, Index *row, Index *col, Number *v, UserDataPtr u) {
  Data *a = u;
  for (int i = 0, k = 0, o = 0; i < a->n; i++, o += WIDTH) {
    ENTRY(2 * i, o + P, -a->h[i]);
    ENTRY(2 * i, o + L, 3 * a->kappa * x[o + L] * x[o + L]);
    ENTRY(2 * i, o + D, a->e[i] / a->w * exp(x[o + D] / a->w));
    ENTRY(2 * i, o + S, 1);
    ENTRY(2 * i + 1, o + L, 1);
    ENTRY(2 * i + 1, o + D, 1);
    ENTRY(2 * i + 1, o + Q, 1);
    if (i) ENTRY(2 * i, o + S - WIDTH, -1), ENTRY(2 * i + 1, o + Q - WIDTH, -1);
  }
  return TRUE;
}

static Bool hessian(Index n, Number *x, Bool fresh, Number weight, Index m, Number *y, Bool freshY, Index nnz, Index *row, Index *col, Number *v, UserDataPtr u) {
  Data *a = u;
  for (int i = 0, k = 0, o = 0; i < a->n; i++, o += WIDTH) {
    ENTRY(o + L, o + L, y[2 * i] * 6 * a->kappa * x[o + L]);
    ENTRY(o + D, o + D, y[2 * i] * a->e[i] / (a->w * a->w) * exp(x[o + D] / a->w));
  }
  return TRUE;
}

/* x holds the start and receives the result; upper holds the variables' upper bounds. */
int solve(int n, double kappa, double w, double *e, double *h, double *A, double *upper, double tol, double *x) {
  Data data = {n, kappa, w, e, h};
  double *lower = calloc(WIDTH * n, sizeof *lower), *lo = malloc(2 * n * sizeof *lo), *hi = malloc(2 * n * sizeof *hi);
  for (int i = 0; i < n; i++) lo[2 * i] = -1e20, hi[2 * i] = 0, lo[2 * i + 1] = hi[2 * i + 1] = A[i];
  IpoptProblem problem = CreateIpoptProblem(WIDTH * n, lower, upper, 2 * n, lo, hi, 9 * n - 2, 2 * n, 0, objective, rows, gradient, jacobian, hessian);
  AddIpoptIntOption(problem, "print_level", 0);
  AddIpoptStrOption(problem, "sb", "yes");
  if (tol > 0) {
    AddIpoptNumOption(problem, "tol", tol);
    AddIpoptNumOption(problem, "bound_relax_factor", 0);
    /* The fastest of those tried: with MUMPS left to choose, N = 1,000 takes about ten times as long. */
    AddIpoptStrOption(problem, "mu_strategy", "monotone");
    AddIpoptIntOption(problem, "mumps_pivot_order", 0);
    AddIpoptIntOption(problem, "mumps_permuting_scaling", 0);
    AddIpoptIntOption(problem, "mumps_scaling", 0);
  }
  int status = IpoptSolve(problem, x, NULL, NULL, NULL, NULL, NULL, &data);
  FreeIpoptProblem(problem);
  free(lower), free(lo), free(hi);
  return status;
}
