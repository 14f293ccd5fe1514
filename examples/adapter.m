% Connects a MATLAB or Octave solver to hunt. Replace the marked part, then run:
%
%     wpmec-verify hunt --n 10 -- octave-cli examples/adapter.m
%     wpmec-verify hunt --n 10 --timeout 2m -- matlab -batch "run examples/adapter.m"
if exist('OCTAVE_VERSION', 'builtin'), in = stdin; else, in = fopen('/dev/stdin'); end
while true
  line = fscanf(in, ' %[^\n]', 1);  % fgetl would wait for the next line
  if isempty(line), break; end
  x = jsondecode(line);

  % --- Your solver: from x.A, x.h, x.g and the parameters, set l and d in bits. ---
  % This one is the paper's Algorithm 2, and knows no limits.
  kappa = x.zeta * x.C^3 / x.tau^2;  w = x.tau * x.B / log(2);
  harvest = x.eta * cummax(x.h);     radio = harvest .* x.g * w / (x.tau * x.snr_gap * x.sigma2);
  n = numel(x.A);  l = zeros(n, 1);  d = l;  from = 1;
  while from <= n
    for to = n:-1:from
      s = from:to;  low = -400;  high = 200;  % bisect the level's logarithm
      for k = 1:60
        u = (low + high) / 2;
        l(s) = sqrt(exp(u) * harvest(s) / (3 * kappa));  d(s) = w * max(0, u + log(radio(s)));
        if sum(l(s) + d(s)) < sum(x.A(s)), low = u; else, high = u; end
      end
      if all(cumsum(l(s) + d(s)) <= cumsum(x.A(s)) + 1e-9 * sum(x.A)), break; end
    end
    from = to + 1;
  end
  % --- End of your solver. Print nothing else on stdout. ---

  list = @(v) regexprep(sprintf('%.17g,', v), ',$', '');  % jsonencode may drop digits
  fprintf('{"l": [%s], "d": [%s]}\n', list(l), list(d));
  if exist('OCTAVE_VERSION', 'builtin'), fflush(stdout); end
end
