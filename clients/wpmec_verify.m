function result = wpmec_verify(command, varargin)
% WPMEC_VERIFY  Solve or check with wpmec-verify, from MATLAB or Octave.
%
%   best = wpmec_verify('solve', struct('A', [4e5 1e5], 'h', 3e-5, 'g', 6e-7));
%   best.verdict, best.objective, best.l, best.d, best.p
%
%   r = wpmec_verify('check', struct('A', A, 'h', h, 'g', g, 'l', l, 'd', d));
%   r = wpmec_verify('solve', struct('bits', bits, 'gain', gain), 'model', 'tdma.mod');
%
% On the line after cvx_end, also in a function or a loop, this checks that block with
% the caller's variables. It prints the verdict, or returns it:
%
%   wpmec_verify('cvx')
%   r = wpmec_verify('cvx', 'tol', 1e-4);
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

  if nargin >= 1 && strcmp(command, 'cvx') && mod(numel(varargin), 2) == 0
    [file, line] = caller_of(dbstack(1, '-completenames'));
    % Only this function can reach the caller's variables.
    names = intersect(evalin('caller', 'who'), words_in(file, varargin));
    data = struct();
    for k = 1:numel(names)
      data.(names{k}) = storable(evalin('caller', names{k}));
    end
    flags = [{'model', sprintf('%s:%d', file, line)}, varargin];
    if nargout == 0
      fprintf('%s', run_program('check', data, flags, ''));
    else
      result = result_of('check', data, flags);
    end
  elseif nargin >= 2 && any(strcmp(command, {'solve', 'check'})) && isstruct(varargin{1}) && mod(nargin, 2) == 0
    result = result_of(command, varargin{1}, varargin(2:end));
  else
    error('wpmec:input', ['call wpmec_verify(''solve'' or ''check'', a struct, and pairs of a flag and its value), ' ...
                          'or wpmec_verify(''cvx'') on the line after cvx_end']);
  end
end

function [file, line] = caller_of(stack)
  if isempty(stack) || isempty(regexp(stack(1).file, '\.m$', 'once')) || stack(1).line < 1
    error('wpmec:input', ['wpmec_verify(''cvx'') reads the block from the file that calls it; ' ...
                          'put it on the line after cvx_end in a saved .m file, and run that file']);
  end
  file = stack(1).file;
  line = stack(1).line;
end

% words_in lists all that a file or the flags could name, so that the rest of a large workspace is not saved.
function words = words_in(file, flags)
  text = strjoin([{fileread(file)}, flags(cellfun(@ischar, flags))], ' ');
  text(text > 127) = ' '; % a comment may be in any encoding
  words = [regexp(text, '[A-Za-z]\w*', 'match'), {'cvx_optval', 'cvx_status'}];
end

% storable puts an empty cell for what may be impossible to save. The program refuses that if the block reads it.
function value = storable(value)
  if isstruct(value) && isscalar(value)
    value = structfun(@storable, value, 'UniformOutput', false);
  elseif isobject(value) || ~(isnumeric(value) || islogical(value) || ischar(value))
    value = {};
  end
end

% run_program returns the standard output, and the name under which the program knew the data.
function [output, file] = run_program(command, data, flags, switches)
  stem = tempname();
  files = {[stem '.mat'], [stem '.json'], [stem '.txt']};
  cleanup = onCleanup(@() remove(files));
  file = files{1};
  if is_block(flags) && isscalar(data) && ~isempty(fieldnames(data))
    save(file, '-v7', '-struct', 'data');
  else
    save(file, '-v7', 'data');
  end

  line = [quoted(program()) ' ' command switches];
  for k = 1:2:numel(flags)
    value = flags{k + 1};
    if isnumeric(value)
      value = sprintf('%.17g', value);
    end
    line = [line ' ' quoted(['--' regexprep(char(flags{k}), '^-+', '') '=' char(value)])];
  end
  status = system([line ' ' quoted(files{1}) ' > ' quoted(files{2}) ' 2> ' quoted(files{3})]);
  if ~any(status == [0 1 3])
    message = regexprep(fileread(files{3}), '^.*wpmec-verify: ', '');
    error('wpmec:input', '%s', strtrim(strrep(message, [files{1} ': '], '')));
  end
  output = fileread(files{2});
  if isempty(switches)
    output = [strrep(fileread(files{3}), [file ': '], ''), output];
  end
end

function yes = is_block(flags)
  yes = false;
  for k = 1:2:numel(flags)
    if any(strcmp(flags{k}, {'model', '-model', '--model'}))
      yes = ~isempty(regexp(char(flags{k + 1}), '\.m(:\d+)?$', 'once'));
    end
  end
end

function result = result_of(command, data, flags)
  [output, file] = run_program(command, data, flags, ' --json --variables');
  result = jsondecode(output);
  given = cell(0, 2); % a block's variables keep the shapes that it declares
  if ~is_block(flags)
    given = vectors_in(data);
  end
  if isfield(result, 'runs')
    result = with_runs(result, given);
  else
    result = with_answer(result, command, given);
  end
  if isfield(result, 'warnings')
    for k = 1:numel(result.warnings)
      warning('wpmec:workspace', '%s', result.warnings{k});
    end
  end
  for k = 1:numel(result.notes)
    if ~isempty(strfind(result.notes{k}, 'passed over'))
      warning('wpmec:passedOver', '%s', strrep(result.notes{k}, [file ': '], ''));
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
  if isfield(answer, 'ranks')
    result.ranks = answer.ranks;
  end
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
% It also joins the two parts of a complex array.
function variables = oriented(variables, given)
  for name = fieldnames(variables)'
    value = variables.(name{1});
    if isstruct(value)
      value = complex(value.re, value.im);
      variables.(name{1}) = value;
    end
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
