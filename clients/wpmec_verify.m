function result = wpmec_verify(command, data, varargin)
% WPMEC_VERIFY  Solve or check with wpmec-verify, from MATLAB or Octave.
%
%   best = wpmec_verify('solve', struct('A', [4e5 1e5], 'h', 3e-5, 'g', 6e-7));
%   best.verdict, best.objective, best.l, best.d, best.p
%
%   r = wpmec_verify('check', struct('A', A, 'h', h, 'g', g, 'l', l, 'd', d));
%   r = wpmec_verify('solve', struct('bits', bits, 'gain', gain), 'model', 'tdma.mod');
%
% The struct holds the keys of a data file. Pairs after it are flags, such as
% 'tol', 1e-8. The result has the fields of --json. For one instance it also has the
% answer's status, objective and gap, and its l, d and p, or a model's variables.
% A vector is a row if the data's are. For many runs, each of result.runs has its own
% variables, and a variable such as result.l holds those of all runs: a matrix that
% is laid out as the data are, or a cell array if they are no vectors of one length.
% Bad input raises the error wpmec:input, in the program's own words.
%
% The program is the one that WPMEC_VERIFY names, or lies beside this file, or is
% on the PATH.

  if nargin < 2 || ~any(strcmp(command, {'solve', 'check'})) || ~isstruct(data) || mod(numel(varargin), 2) ~= 0
    error('wpmec:input', 'call wpmec_verify(''solve'' or ''check'', a struct, and pairs of a flag and its value)');
  end
  stem = tempname();
  files = {[stem '.mat'], [stem '.json'], [stem '.txt']};
  cleanup = onCleanup(@() remove(files));
  save(files{1}, '-v7', 'data');

  line = [quoted(program()) ' ' command ' --json --variables'];
  for k = 1:2:numel(varargin)
    value = varargin{k + 1};
    if isnumeric(value)
      value = sprintf('%.17g', value);
    end
    line = [line ' ' quoted(['--' regexprep(char(varargin{k}), '^-+', '') '=' char(value)])];
  end
  status = system([line ' ' quoted(files{1}) ' > ' quoted(files{2}) ' 2> ' quoted(files{3})]);
  if ~any(status == [0 1 3])
    message = regexprep(fileread(files{3}), '^.*wpmec-verify: ', '');
    error('wpmec:input', '%s', strtrim(strrep(message, [files{1} ': '], '')));
  end
  result = jsondecode(fileread(files{2}));
  if isfield(result, 'runs')
    result = with_runs(result, vectors_in(data));
  else
    result = with_answer(result, command, vectors_in(data));
  end
  for k = 1:numel(result.notes)
    if ~isempty(strfind(result.notes{k}, 'passed over'))
      warning('wpmec:passedOver', '%s', strrep(result.notes{k}, [files{1} ': '], ''));
    end
  end
end

function result = with_answer(result, command, given)
  if ~isfield(result, 'schedules') || isempty(result.schedules) || strcmp(command, 'solve') && isfield(result, 'conflict')
    return
  end
  answers = result.schedules;
  if isstruct(answers)
    answers = num2cell(answers);
  end
  answer = answers{1};
  optimal = find(cellfun(@(a) strcmp(a.status, 'optimal'), answers), 1);
  if strcmp(command, 'solve') && ~isempty(optimal)
    answer = answers{optimal};
  end
  result.status = answer.status;
  result.objective = answer.objective;
  result.gap = answer.gap;
  if isfield(answer, 'variables')
    variables = answer.variables;
  else
    variables = struct('l', answer.l, 'd', answer.d, 'p', answer.p);
  end
  result = with_variables(result, oriented(variables, given));
end

function result = with_variables(result, variables)
  result.variables = variables;
  for name = fieldnames(variables)'
    if ~isfield(result, name{1})
      result.(name{1}) = variables.(name{1});
    end
  end
end

% vectors_in lists the numeric vectors in a struct and in all that it holds, as rows of a name and a vector.
function given = vectors_in(data)
  given = cell(0, 2);
  for k = 1:min(numel(data), 100)
    for name = fieldnames(data)'
      value = data(k).(name{1});
      if isstruct(value)
        given = [given; vectors_in(value)];
      elseif isnumeric(value) && isvector(value) && ~isscalar(value)
        given(end + 1, :) = {name{1}, value};
      end
    end
  end
end

% oriented turns each vector, which jsondecode makes a column, into a row where the likest given one is a row.
function variables = oriented(variables, given)
  for name = fieldnames(variables)'
    value = variables.(name{1});
    same_name = strcmp(given(:, 1), name{1});
    same_length = cellfun(@numel, given(:, 2)) == numel(value);
    alike = [given(same_name, 2); given(same_length, 2); given(:, 2)];
    if iscolumn(value) && ~isempty(alike) && isrow(alike{1})
      variables.(name{1}) = value.';
    end
  end
end

function result = with_runs(result, given)
  count = numel(result.runs);
  in_columns = isfield(result, 'runs_in') && strcmp(result.runs_in, 'columns');
  if in_columns
    given = {'', [0; 0]};
  elseif isfield(result, 'runs_in')
    given = {'', [0 0]};
  end
  every = struct();
  for k = 1:count
    variables = oriented(result.runs(k).variables, given);
    result.runs(k).variables = variables;
    for name = fieldnames(variables)'
      if ~isfield(every, name{1})
        every.(name{1}) = cell(count, 1);
      end
      every.(name{1}){k} = variables.(name{1});
    end
  end
  result = with_variables(result, structfun(@(runs) stacked(runs, in_columns), every, 'UniformOutput', false));
end

% stacked makes one matrix of all runs' vectors. A run without an answer is NaN there.
function matrix = stacked(runs, in_columns)
  answered = ~cellfun(@isempty, runs);
  lengths = unique(cellfun(@numel, runs(answered)));
  if ~isscalar(lengths) || ~all(cellfun(@isvector, runs(answered)))
    matrix = runs;
    return
  end
  matrix = NaN(numel(runs), lengths);
  for k = find(answered)'
    matrix(k, :) = runs{k};
  end
  if in_columns
    matrix = matrix.';
  end
end

function path = program()
  path = getenv('WPMEC_VERIFY');
  beside = fullfile(fileparts(mfilename('fullpath')), 'wpmec-verify');
  if isempty(path) && (exist(beside, 'file') == 2 || exist([beside '.exe'], 'file') == 2)
    path = beside;
  elseif isempty(path)
    path = 'wpmec-verify';
  end
end

function word = quoted(word)
  if ispc()
    word = ['"' word '"'];
  else
    word = ['''' strrep(word, '''', '''\''''') ''''];
  end
end

function remove(files)
  for k = 1:numel(files)
    if exist(files{k}, 'file') == 2
      delete(files{k});
    end
  end
end
