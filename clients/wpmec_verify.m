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

  line = [quoted(program()) ' ' command ' --json'];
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
  result = with_answer(jsondecode(fileread(files{2})), command);
  for k = 1:numel(result.notes)
    if ~isempty(strfind(result.notes{k}, 'passed over'))
      warning('wpmec:passedOver', '%s', strrep(result.notes{k}, [files{1} ': '], ''));
    end
  end
end

function result = with_answer(result, command)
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
    result.variables = answer.variables;
  else
    result.variables = struct('l', answer.l, 'd', answer.d, 'p', answer.p);
  end
  names = fieldnames(result.variables);
  for k = 1:numel(names)
    if ~isfield(result, names{k})
      result.(names{k}) = result.variables.(names{k});
    end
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
